"""`localpp plot` and `localpp power`, which take one tree that is scored, or score it."""

from argparse import Namespace
from pathlib import Path

from localpp.api.functions import score_each
from localpp.api.units import Units
from localpp.base.errors import InputError, listing, log
from localpp.base.options import DEFAULTS, Options
from localpp.cli.arguments import taxa_in
from localpp.cli.outputs import check_outputs, write_outputs
from localpp.output.added_columns import with_columns_from
from localpp.output.drawing.view import View, support_column
from localpp.output.scored import read_table, require_frequencies
from localpp.reading.trees.load import load_trees
from localpp.scoring.table import BranchTable

_FORMATS = (".pdf", ".svg", ".png", ".html")
_NOT_FOR_BARS = ("ladderize", "subtree", "fold", "colour", "intervals", "label", "length_units")


def one_tree(arguments: Namespace, options: Options) -> BranchTable:
    """Score the species tree if there are gene trees; otherwise it must be scored already."""
    sites = getattr(arguments, "sites", None)
    if arguments.input:
        species_trees = load_trees(arguments.score_tree)
        if len(species_trees) > 1:
            log.info(f"{arguments.score_tree} holds several trees; the first was used")
        wants_substitutions = getattr(arguments, "length_units", None) == "substitutions"
        units = Units("substitutions" if wants_substitutions else "coalescent", sites)
        return next(score_each(arguments.input, species_trees, units, options)).table
    rate = arguments.prior_rate
    changed = {name for name, value in options.items() if value != DEFAULTS.get(name)}
    if rate == "auto" or sites or changed - {"prior_rate", "threads", "outgroup", "support_field"}:
        raise InputError("options that change the scoring need the gene trees (-i)")
    return read_table(arguments.score_tree, rate, options["support_field"])


def _clades(given: list[list[str]], option: str) -> dict[str, tuple[str, ...]]:
    clades: dict[str, tuple[str, ...]] = {}
    for first, *others in given:
        name, _, taxa = first.partition("=")
        if name in clades:
            raise InputError(f"{option}: two clades are named {name}")
        clades[name] = taxa_in([taxa, *others])
        if not clades[name] or (not name and option == "--colour"):
            raise InputError(f"{option} takes a name and taxa, as in Apes=Homo,Pongo; not {first}")
    return clades


def _view(arguments: Namespace, table: BranchTable) -> View:
    label = arguments.label and list(taxa_in(arguments.label))
    if arguments.ids:
        label = ["branch", *(label or [support_column(table)])]
    return View(
        outgroup=taxa_in(arguments.outgroup),
        ladderize=arguments.ladderize,
        italic=arguments.italic,
        rename=arguments.rename,
        subtree=taxa_in(arguments.subtree),
        fold=_clades(arguments.fold, "--fold"),
        colour=_clades(arguments.colour, "--colour"),
        label=label,
        length_units=arguments.length_units,
        cladogram=arguments.cladogram,
        pies=not arguments.no_pies,
        intervals=arguments.intervals,
        width=arguments.width,
        height=arguments.height,
    )


def _check(arguments: Namespace, suffix: str) -> None:
    if suffix not in _FORMATS:
        raise InputError(f"{arguments.output}: its name must end in .pdf, .svg, .png or .html")
    if suffix == ".html" and (arguments.bars is not None or arguments.width or arguments.height):
        raise InputError("a web page fills its window, and takes no --bars, --width or --height")
    if arguments.circular and suffix != ".html":
        raise InputError("--circular is for an output ending in .html, whose Save SVG keeps it")
    for name in _NOT_FOR_BARS if arguments.bars is not None else ():
        if getattr(arguments, name):
            raise InputError(f"--{name.replace('_', '-')} is for the tree, and not for --bars")


def plot(arguments: Namespace, options: Options, inputs: list[str | None]) -> None:
    path, inputs = arguments.output, [*inputs, arguments.rename, arguments.values]
    check_outputs([path], inputs)
    _check(arguments, suffix := Path(path).suffix.lower())
    table = one_tree(arguments, options)
    if arguments.values:
        table = with_columns_from(table, arguments.values)
    view = _view(arguments, table)
    for warning in table.warnings:
        log.warning(warning)
    if arguments.bars is not None:
        require_frequencies(table, arguments.score_tree)
    elif "q3" not in table and view.pies:
        log.info("the tree has no shares of quartets for pies; -t 2 (ASTER: -u 2) writes them")
    if suffix == ".html":
        from localpp.output.drawing.viewer import viewer_page

        title = Path(arguments.score_tree).name
        write_outputs([(path, viewer_page(table, view, title, arguments.circular))])
    else:
        _draw(table, view, arguments.bars, path, inputs)


def _draw(
    table: BranchTable, view: View, bars: list[str] | None, path: str, inputs: list[str | None]
) -> None:
    from localpp.output.drawing.bars import bar_figure
    from localpp.output.drawing.style import later_pages, page_paths, rendered
    from localpp.output.drawing.tree import Drawing

    pages = Drawing(table, view).pages() if bars is None else [bar_figure(table, bars, view)]
    paths = page_paths(path, len(pages))
    check_outputs(map(str, paths), inputs)
    files = rendered(pages, Path(path).suffix.lower())
    write_outputs(list(zip(map(str, paths), files, strict=True)))
    if stale := later_pages(path, len(pages)):
        for page in stale:
            page.unlink()
        log.info(f"removed the later pages of an earlier figure: {listing(list(map(str, stale)))}")
    if len(pages) > 1:
        last = f", up to {paths[-1]}" if len(paths) > 1 else ""
        log.info(
            f"the tree was cut into {len(pages)} pages{last}. --fold, --subtree or a larger "
            "--height give fewer, and an output ending in .html shows it all"
        )
