"""What each command does."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from localpp import api
from localpp.cli.outputs import check_outputs, write_outputs
from localpp.errors import InputError, log
from localpp.options import Keywords, Options
from localpp.output import annotation
from localpp.reading.load import load_trees
from localpp.result import BranchValues, ScoredTree, branch_values


def _keywords(arguments: Namespace) -> Any:
    given = vars(arguments) | {"per_gene": bool(getattr(arguments, "gene_table", None))}
    # Commas separate taxa, as in RAxML, unless the name is in quotes.
    given["outgroup"] = [
        name.strip().strip("'")
        for word in arguments.outgroup
        for name in ([word] if word.startswith("'") else word.split(","))
        if name.strip()
    ]
    return {name: given[name] for name in Keywords.__annotations__ if name in given}


def _inputs(arguments: Namespace) -> list[str | None]:
    return [*(arguments.input or []), getattr(arguments, "score_tree", None), arguments.samples]


def _freq_quad_path(arguments: Namespace) -> str | None:
    """Where ASTRAL puts it: beside the output, or else beside the species tree."""
    if arguments.branch_annotate not in annotation.FREQ_QUAD_LEVELS:
        return None
    beside = (arguments.output, getattr(arguments, "score_tree", None))
    neighbour = next((p for p in beside if p and not p.startswith("/dev/")), "")
    return os.path.join(os.path.dirname(neighbour), "freqQuad.csv")


def _report(scored: ScoredTree, arguments: Namespace, prefix: str) -> None:
    for message in scored.warnings:
        log.warning(prefix + message)
    if arguments.prior_rate == "auto":
        log.info(f"{prefix}lambda was estimated as {scored.prior_rate:g}")
    if scored.quartet_score is None:
        log.info(f"{prefix}the species tree has a polytomy, so it has no quartet score")
    elif not arguments.quiet:
        # ASTRAL's words, because scripts search its log for them.
        resolved = branch_values(scored).counts.resolved_quartets
        print(f"Number of quartet trees in the gene trees: {resolved}", file=sys.stderr)
        print(f"Final quartet score is: {scored.quartet_score}", file=sys.stderr)
        if resolved:
            share = scored.normalized_quartet_score
            print(f"Final normalized quartet score is: {share}", file=sys.stderr)


def _table_text(path: str | None, tables: list[Any]) -> str:
    import pandas as pd

    from localpp.output.table import table_text

    table = tables[0]
    if len(tables) > 1:
        table = pd.concat(tables, keys=range(1, len(tables) + 1), names=["tree"]).reset_index(
            level=0
        )
    return table_text(table, "," if path and path.lower().endswith(".csv") else "\t")


def _annotate(arguments: Namespace, compute: Callable[[], list[ScoredTree]]) -> None:
    level, freq_quad = arguments.branch_annotate, _freq_quad_path(arguments)
    outputs = [arguments.output, arguments.table, arguments.gene_table, freq_quad]
    check_outputs(outputs, _inputs(arguments))
    results = compute()
    values = [branch_values(scored) for scored in results]
    if arguments.format == "nexus":
        from localpp.output.nexus import nexus

        trees = nexus(values, arguments.terminal_length)
    else:
        trees = "".join(
            annotation.newick(v, level, arguments.terminal_length) + "\n" for v in values
        )
    texts = [(arguments.output, trees)]
    for path, table_of in (
        (arguments.table, ScoredTree.to_dataframe),
        (arguments.gene_table, ScoredTree.per_gene),
    ):
        if path:
            texts.append((path, _table_text(path, [table_of(scored) for scored in results])))
    if freq_quad:
        texts.append((freq_quad, "".join(annotation.freq_quad(v, level) for v in values)))
        log.info(f"quartet frequencies go to {freq_quad}")
    for number, scored in enumerate(results, 1):
        _report(scored, arguments, f"species tree {number}: " if len(results) > 1 else "")
    write_outputs(texts)


def score(arguments: Namespace) -> None:
    options = Options(**_keywords(arguments))
    _annotate(
        arguments,
        lambda: list(api.score_each(arguments.input, load_trees(arguments.score_tree), options)),
    )


def infer(arguments: Namespace) -> None:
    keywords = _keywords(arguments)
    _annotate(arguments, lambda: [api.infer(arguments.input, seed=arguments.seed, **keywords)])


def _one_tree(arguments: Namespace) -> BranchValues:
    """Score the species tree if there are gene trees; otherwise it must be scored already."""
    from localpp.reading.scored import read_scored_tree

    options = Options(**_keywords(arguments))
    if arguments.input:
        species_trees = load_trees(arguments.score_tree)
        if len(species_trees) > 1:
            log.info(f"{arguments.score_tree} holds several trees; the first was used")
        return branch_values(next(api.score_each(arguments.input, species_trees, options)))
    rate = options.prior_rate
    if rate == "auto" or options != Options(prior_rate=rate, outgroup=[], threads=options.threads):
        raise InputError("options that change the scoring or the rooting need the gene trees (-i)")
    return read_scored_tree(arguments.score_tree, rate)


def plot(arguments: Namespace) -> None:
    from localpp.output import figures

    check_outputs([arguments.output], _inputs(arguments))
    figures.check_format(arguments.output)
    values = _one_tree(arguments)
    if arguments.bars is None:
        figure = figures.tree_figure(values, show_ids=arguments.ids, cladogram=arguments.cladogram)
    else:
        figure = figures.bar_figure(values, arguments.bars)
    figures.save(figure, arguments.output)


def power(arguments: Namespace) -> None:
    from localpp.output.power import length_power_table, tree_power_table

    if (arguments.branch_length is None) == (arguments.score_tree is None):
        raise InputError("give either branch lengths (-l) or a species tree (-q)")
    check_outputs([arguments.output], _inputs(arguments))
    targets = (arguments.posterior, arguments.probability)
    if arguments.score_tree:
        table = tree_power_table(_one_tree(arguments), *targets)
    else:
        table = length_power_table(arguments.branch_length, *targets, arguments.prior_rate)
    write_outputs([(arguments.output, _table_text(arguments.output, [table]))])
