"""What each command does."""

import os
import sys
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, cast

from localpp.api import functions
from localpp.api.result import ScoredTree
from localpp.api.units import Units
from localpp.base.errors import InputError, log
from localpp.base.options import DEFAULT_PRIOR_RATE, OPTIONS, Options, checked_options
from localpp.cli.arguments import taxa_in
from localpp.cli.outputs import check_outputs, separator_of, write_outputs
from localpp.output import annotation
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.scoring.notes import ASYMMETRY_WARNING
from localpp.sequences.alignment import Alignments
from localpp.trees.treeset import TreeSet


def _options(arguments: Namespace) -> Options:
    given = vars(arguments) | {"per_gene": bool(getattr(arguments, "gene_table", None))}
    given["outgroup"] = taxa_in(arguments.outgroup)
    if given["prior_rate"] is None:
        del given["prior_rate"]
    return checked_options(cast(Options, {name: given[name] for name in OPTIONS if name in given}))


def _inputs(arguments: Namespace) -> list[str | None]:
    files = (getattr(arguments, name, None) for name in ("score_tree", "constraint", "partitions"))
    loci = [*(arguments.input or []), *(getattr(arguments, "alignments", None) or [])]
    return [*loci, *files, arguments.samples]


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
        resolved = scored.table.resolved_quartets
        print(f"Number of quartet trees in the gene trees: {resolved}", file=sys.stderr)
        print(f"Final quartet score is: {scored.quartet_score}", file=sys.stderr)
        if resolved:
            share = scored.normalized_quartet_score
            print(f"Final normalized quartet score is: {share}", file=sys.stderr)


def _table_text(path: str | None, tables: list[Any]) -> str:
    import pandas as pd

    from localpp.base.files import table_text

    table = tables[0]
    if len(tables) > 1:
        table = pd.concat(tables, keys=range(1, len(tables) + 1), names=["tree"]).reset_index(
            level=0
        )
    return table_text(table, separator_of(path))


def _check_outputs(arguments: Namespace, more_inputs: list[str]) -> None:
    outputs = [arguments.output, arguments.table, arguments.gene_table, _freq_quad_path(arguments)]
    outputs += [arguments.tagged, getattr(arguments, "report", None)]
    if arguments.tagged and not arguments.families:
        raise InputError("--tagged writes gene families, and so needs --families")
    given = (getattr(arguments, name, None) for name in ("sites", "shape"))
    files = [value for value in given if isinstance(value, str)]
    check_outputs(outputs, [*_inputs(arguments), *files, *more_inputs])


def _tree_text(arguments: Namespace, results: list[ScoredTree]) -> str:
    tables, terminal = [scored.table for scored in results], arguments.terminal_length
    if arguments.format == "nexus":
        from localpp.output.nexus import nexus

        return nexus(tables, terminal)
    if arguments.aster_labels:
        return "".join(annotation.aster_newick(t, terminal) + "\n" for t in tables)
    return "".join(annotation.newick(t, arguments.branch_annotate, terminal) + "\n" for t in tables)


def _write(arguments: Namespace, results: list[ScoredTree], trees: str, page: str = "") -> None:
    texts = [(arguments.output, trees), *([(arguments.report, page)] if page else [])]
    if path := arguments.table:
        texts.append((path, _table_text(path, [scored.to_dataframe() for scored in results])))
    if path := arguments.gene_table:
        texts.append((path, _table_text(path, [scored.per_gene() for scored in results])))
    if path := arguments.tagged:
        texts.append((path, results[0].tagged_families()))
    if path := _freq_quad_path(arguments):
        level = arguments.branch_annotate
        texts.append((path, "".join(annotation.freq_quad(s.table, level) for s in results)))
        log.info(f"quartet frequencies go to {path}")
    if (arguments.table or arguments.format == "nexus") and arguments.command != "calibrate":
        log.warning(ASYMMETRY_WARNING)
    for number, scored in enumerate(results, 1):
        _report(scored, arguments, f"species tree {number}: " if len(results) > 1 else "")
    write_outputs(texts)


def _gene_trees(
    arguments: Namespace, species_trees: TreeSet | None, options: Options
) -> AbstractContextManager[tuple[TreeSource, Alignments | None]]:
    """Those of -i, or else of --alignments; and the alignments, if there are any."""
    if not arguments.alignments:
        return nullcontext((arguments.input, None))
    from localpp.cli.estimating import from_alignments

    if arguments.command != "calibrate":
        Units(arguments.length_units, arguments.sites).check(options)
    return from_alignments(arguments, species_trees, options)


def estimate(arguments: Namespace) -> None:
    from localpp.cli import estimating

    estimating.estimate(arguments)


def score(arguments: Namespace) -> None:
    options = _options(arguments)
    _check_outputs(arguments, [])
    trees, units = load_trees(arguments.score_tree), Units(arguments.length_units, arguments.sites)
    with _gene_trees(arguments, trees, options) as (genes, alignments):
        results = list(functions.score_each(genes, trees, units, options, alignments))
        _write(arguments, results, _tree_text(arguments, results))


def infer(arguments: Namespace) -> None:
    if arguments.bootstraps or arguments.gene_only:
        _infer_with_bootstrap(arguments)
        return
    if arguments.reps is not None or arguments.gene_resampling:
        raise InputError(
            "-r and -g belong to bootstrapping, which needs -b or --gene-only; "
            "ASTER's -r (rounds) and -g (guide trees) have no counterpart"
        )
    _check_outputs(arguments, [])
    keywords = {name: getattr(arguments, name) for name in ("constraint", "length_units", "sites")}
    seed, options = arguments.seed or 0, _options(arguments)
    with _gene_trees(arguments, None, options) as (genes, alignments):
        results = [functions.infer(genes, alignments=alignments, seed=seed, **keywords, **options)]
        _write(arguments, results, _tree_text(arguments, results))


def _infer_with_bootstrap(arguments: Namespace) -> None:
    from localpp.api.bootstrapping import REPLICATES, bootstrap
    from localpp.bootstrapping.replicates import listed_files

    options = _options(arguments)
    files = listed_files(arguments.bootstraps) if arguments.bootstraps else []
    _check_outputs(arguments, [arguments.bootstraps, *files])
    if arguments.bootstraps and arguments.gene_only:
        raise InputError("--gene-only resamples the trees of -i, so it cannot go with -b; use -g")
    if arguments.format != "newick" or arguments.aster_labels:
        raise InputError("bootstrapping writes ASTRAL's Newick, and no NEXUS or ASTER labels")
    own = ("seed", "constraint", "length_units", "sites")
    with _gene_trees(arguments, None, options) as (genes, alignments):
        found = bootstrap(
            genes,
            files or None,
            alignments=alignments,
            replicates=REPLICATES if arguments.reps is None else arguments.reps,
            resample_genes=arguments.gene_resampling,
            **{name: getattr(arguments, name) for name in own},
            **options,
        )
        text = found.to_astral(arguments.branch_annotate, terminal_length=arguments.terminal_length)
        _write(arguments, [found], text)


def calibrate(arguments: Namespace) -> None:
    from localpp.api import calibrating

    _check_outputs(arguments, [])
    own = ("sites", "shape", "protein", "simulations", "seed")
    keywords = {name: getattr(arguments, name) for name in own}
    options, tree = _options(arguments), load_trees(arguments.score_tree)
    with _gene_trees(arguments, tree, options) as (genes, alignments):
        calibrated = calibrating.calibrate(
            genes, tree, alignments=alignments, **keywords, **options
        )
        page = calibrated.to_html() if arguments.report else ""
        _write(arguments, [calibrated], _tree_text(arguments, [calibrated]), page)


def plot(arguments: Namespace) -> None:
    from localpp.cli import showing

    showing.plot(arguments, _options(arguments), _inputs(arguments))


def power(arguments: Namespace) -> None:
    from localpp.output.power import length_power_text, tree_power_table

    if (arguments.branch_length is None) == (arguments.score_tree is None):
        raise InputError("give either branch lengths (-l) or a species tree (-q)")
    check_outputs([arguments.output], _inputs(arguments))
    targets = (arguments.posterior, arguments.probability)
    if arguments.score_tree:
        from localpp.cli.showing import one_tree
        from localpp.output.scored import require_frequencies

        table = one_tree(arguments, _options(arguments))
        require_frequencies(table, arguments.score_tree)
        text = _table_text(arguments.output, [tree_power_table(table, *targets)])
    else:
        lengths, separator = arguments.branch_length, separator_of(arguments.output)
        rate = DEFAULT_PRIOR_RATE if arguments.prior_rate is None else arguments.prior_rate
        text = length_power_text(lengths, *targets, rate, separator)
    write_outputs([(arguments.output, text)])


def example(arguments: Namespace) -> None:
    from localpp.cli.example import write_example

    write_example(Path(arguments.folder))
