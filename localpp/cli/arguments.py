"""The command line's options. Those that ASTRAL has keep its letters and long names."""

import argparse
from typing import Any, get_args

from localpp import __version__
from localpp.base.options import (
    OPTIONS,
    SIMULATIONS,
    TYPES,
    DataType,
    LengthUnits,
    ProteinModel,
    choices_of,
)

_ANNOTATION_HELP = """\
branch labels: 0 none; 1 quartet support; 2 everything; 3 local posterior (default); 4 the three
posteriors; 8 the three quartet supports; 10 p-value of the polytomy test; 16 and 32 also write
freqQuad.csv, with posteriors or with quartet supports"""
_SITES_HELP = """\
the alignments' length: a number, a file with one for each gene, or a folder of alignments or of
IQ-TREE's or RAxML's output; inf for true gene trees"""


def taxa_in(words: list[str]) -> tuple[str, ...]:
    """Commas separate taxa, as in RAxML, unless the name is in quotes."""
    return tuple(
        name.strip().strip("'")
        for word in words
        for name in ([word] if word.startswith("'") else word.split(","))
        if name.strip()
    )


def _rate(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or 'auto', not {text!r}") from None


def _number_or_path(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _field(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text


# How the words of a command line become values, where they are not simply kept.
_PARSING: dict[str, dict[str, Any]] = {
    "families": {"action": "store_true"},
    "prune": {"action": "store_true"},
    "support_field": {"type": _field},
    "support_range": {"type": float, "nargs": 2},
    "prior_rate": {"type": _rate},
    "outgroup": {"nargs": "+", "action": "extend", "default": []},
    "threads": {"type": int},
}


def _add_option(group: Any, name: str) -> None:
    option = OPTIONS[name]
    settings: dict[str, Any] = {"dest": name, "default": option.default, "help": option.meaning}
    if value_names := option.value_names.split():
        settings["metavar"] = value_names[0] if len(value_names) == 1 else tuple(value_names)
    if choices := choices_of(name):
        settings["choices"] = choices
    if TYPES[name] in (float, float | None):
        settings["type"] = float
    group.add_argument(*option.flags.split(), **settings | _PARSING.get(name, {}))


def _add_scoring(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("gene trees and scoring")
    group.add_argument(
        "-i",
        "--input",
        nargs="+",
        action="extend",
        metavar="GENES",
        help="files, folders, archives or quoted globs: Newick, NEXUS or NeXML. - is stdin",
    )
    for name, option in OPTIONS.items():
        if option.flags and name != "prune":  # that one needs a species tree
            _add_option(group, name)
    group.add_argument("--quiet", action="store_true", help="print only warnings and errors")


def _add_alignments(parser: argparse.ArgumentParser, required: bool = False) -> None:
    beside = "give gene trees, unless -i does, and site concordance factors"
    add = parser.add_argument_group("alignments", None if required else beside).add_argument
    add(
        "--alignments",
        nargs="+",
        action="extend",
        required=required,
        metavar="LOCI",
        help="files, folders, archives or quoted globs: FASTA, PHYLIP, NEXUS, CLUSTAL or .loci",
    )
    add("--partitions", metavar="FILE", help="the loci of one matrix, in RAxML's format or NEXUS")
    add("--data", choices=get_args(DataType), help="default: as each locus's letters show")
    add(
        "--min-coverage",
        type=float,
        metavar="SHARE",
        help="leave out fragments: sequences with data at less than this share of the sites",
    )
    add("--protein-model", type=str.upper, choices=get_args(ProteinModel), help="default: LG")
    add("--search", choices=("thorough", "fast"), help="for each gene tree (default: thorough)")


def _add_species_tree(parser: argparse.ArgumentParser, required: bool, meaning: str) -> None:
    parser.add_argument("-q", "--score-tree", required=required, metavar="SPECIES", help=meaning)
    _add_option(parser, "prune")


def _add_tree_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="the annotated tree (default: standard output)")
    add(
        "-t",
        "--branch-annotate",
        type=int,
        choices=(0, 1, 2, 3, 4, 8, 10, 16, 32),
        default=3,
        metavar="LEVEL",
        help=_ANNOTATION_HELP,
    )
    add("--aster-labels", action="store_true", help="label branches as ASTER's -u 2 does")
    add(
        "--format",
        choices=("newick", "nexus"),
        default="newick",
        help="nexus gives every value as a field that FigTree and ggtree read",
    )
    add(
        "--terminal-length",
        type=float,
        metavar="LENGTH",
        help="a placeholder for terminal branches, for tools that need every length",
    )
    add("--table", metavar="FILE", help="a row for each branch; TSV, or CSV if the name ends so")
    add(
        "--per-gene",
        dest="gene_table",
        metavar="FILE",
        help="each gene's support for each topology of each branch",
    )
    add("--tagged", metavar="FILE", help="with --families: each one rooted, with D on duplications")


def _add_units(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("branch lengths").add_argument
    add(
        "--length-units",
        choices=get_args(LengthUnits),
        default="coalescent",
        help="substitutions (a site) need --outgroup, and give terminal branches a length too",
    )
    add(
        "--sites",
        type=_number_or_path,
        help=f"for substitutions, {_SITES_HELP} (default: from --alignments, or else 1000)",
    )


def _add_bootstrapping(parser: argparse.ArgumentParser) -> None:
    order = "writes each replicate's tree, their greedy consensus, and last the main tree"
    add = parser.add_argument_group("multi-locus bootstrapping", order).add_argument
    add(
        "-b",
        "--bootstraps",
        metavar="FILE",
        help="a file that names each gene's file of bootstrap trees, one a line",
    )
    add("-r", "--reps", type=int, metavar="N", help="replicates (default 100)")
    add("-g", "--gene-resampling", action="store_true", help="with -b, resample genes as well")
    add("--gene-only", action="store_true", help="resample the genes of -i, without -b")


def _add_calibration(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("calibration").add_argument
    add("--sites", type=_number_or_path, help=f"{_SITES_HELP} (default: from --alignments)")
    add(
        "--shape",
        type=_number_or_path,
        help="the gamma shape of rates among sites: a number or a file (default: from the folder "
        "of --sites; failing that, the intervals are wider)",
    )
    add("--protein", action="store_true", help="the sites are amino acids")
    add(
        "--simulations",
        type=int,
        default=SIMULATIONS,
        metavar="N",
        help="genes to simulate (default %(default)s)",
    )
    add("-s", "--seed", type=int, default=0, help="of the simulation (default 0)")
    add("--report", metavar="FILE", help="an HTML page on the fit and on what it changed")


def _add_drawing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the picture").add_argument
    add("-o", "--output", required=True, metavar="FILE", help=".pdf, .svg, .png, or .html")
    add("--width", type=float, metavar="MM", help="in millimetres (default 170)")
    add("--height", type=float, metavar="MM", help="of a page (default: as needed, up to 230)")
    add("--ladderize", action="store_true", help="put the larger clade first at each node")
    add("--italic", action="store_true", help="set names in italics, with spaces for underscores")
    add("--rename", metavar="FILE", help="two columns: each taxon, and the name to print")
    taxa: dict[str, Any] = {"nargs": "+", "default": []}
    add("--subtree", **taxa, metavar="TAXON", help="draw only the smallest clade with these taxa")
    add(
        "--fold",
        **taxa,
        action="append",
        metavar="NAME=TAXON,TAXON",
        help="draw the smallest clade with these taxa as a named triangle; may be repeated",
    )
    add(
        "--colour",
        "--color",
        **taxa,
        action="append",
        metavar="NAME=TAXON,TAXON",
        help="colour the smallest clade with these taxa, and name it in the key; may be repeated",
    )
    add("--circular", action="store_true", help="open the web page with the tree as a circle")
    add("--intervals", action="store_true", help="draw the 95%% interval of each length")
    add("--label", nargs="+", metavar="COLUMN", help="columns of the table (default pp1), or none")
    add("--ids", action="store_true", help="print each branch's id on the tree")
    add("--values", metavar="TABLE", help="take more columns from a table that --table wrote")
    add(
        "--length-units",
        choices=("coalescent", "calibrated", "substitutions"),
        help="which lengths to draw (default: the tree's own)",
    )
    add("--sites", type=_number_or_path, help="with -i and substitutions, as for score")
    add("--cladogram", action="store_true", help="ignore branch lengths")
    add("--no-pies", action="store_true", help="leave the shares of quartets out")
    add(
        "--bars",
        nargs="*",
        metavar="BRANCH",
        help="draw three bars for these branch ids (default: the 12 least supported)",
    )


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="localpp",
        description="Local posterior probabilities and coalescent lengths from gene trees.",
        epilog="Please cite Sayyari and Mirarab (2016), Mol. Biol. Evol. 33:1654-1668.",
    )
    parser.add_argument("--version", action="version", version=f"localpp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        # Abbreviations would let a new option break a script that works today.
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    estimate = command("estimate", "Estimate a gene tree from each alignment.")
    _add_alignments(estimate, required=True)
    add = estimate.add_argument
    add("-o", "--output", metavar="FILE", help="a tree on each line (default: standard output)")
    add("--table", metavar="FILE", help="a row for each locus; TSV, or CSV if the name ends so")
    add("-s", "--seed", type=int, default=0, help="of the searches (default 0)")
    _add_option(estimate, "threads")
    add("--quiet", action="store_true", help="print only warnings and errors")

    score = command("score", "Annotate species trees with support and branch lengths.")
    _add_species_tree(score, True, "the species tree, or several")
    _add_scoring(score)
    _add_alignments(score)
    _add_units(score)
    _add_tree_output(score)

    infer = command("infer", "Search for the tree with the highest quartet score, and annotate it.")
    infer.add_argument(
        "-s",
        "--seed",
        type=int,
        help="of the search (default 0) and of the bootstrap's draws (default 692, as in ASTRAL)",
    )
    infer.add_argument(
        "--constraint",
        metavar="FILE",
        help="a tree that the result must agree with; it may lack species and have polytomies",
    )
    _add_scoring(infer)
    _add_alignments(infer)
    _add_units(infer)
    _add_bootstrapping(infer)
    _add_tree_output(infer)

    calibrate = command("calibrate", "Correct a species tree's lengths for gene tree error.")
    _add_species_tree(calibrate, True, "the species tree")
    _add_calibration(calibrate)
    _add_scoring(calibrate)
    _add_alignments(calibrate)
    _add_tree_output(calibrate)

    scored_or_not = "a species tree to score with -i, or without -i one scored with -t 2"
    plot = command("plot", "Draw a tree for a paper, or as a web page to explore.")
    _add_species_tree(plot, True, scored_or_not)
    _add_drawing(plot)
    _add_scoring(plot)

    power = command("power", "Predict how many genes would resolve a branch.")
    power.add_argument(
        "-l", "--branch-length", type=float, nargs="+", metavar="LENGTH", help="in coalescent units"
    )
    _add_species_tree(power, False, scored_or_not)
    power.add_argument("--posterior", type=float, default=0.95, help="to reach (default 0.95)")
    power.add_argument(
        "--probability", type=float, default=0.9, help="of reaching it (default 0.9)"
    )
    power.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    _add_scoring(power)
    for takes_scored_tree in (plot, power):  # whose own values stand, unless -c is given
        takes_scored_tree.set_defaults(prior_rate=None)

    example = command("example", "Write example data: alignments, gene trees and a species tree.")
    example.add_argument(
        "folder", nargs="?", default="localpp-example", help="default: %(default)s"
    )
    example.set_defaults(quiet=False)
    return parser


def _lacking(given: dict[str, Any]) -> str | None:
    """What argparse cannot declare: that one option or another is required."""
    if given.get("alignments", True):
        is_idle = given.get("input") and (given.get("search") or given.get("protein_model"))
        return (
            "with -i no tree is estimated: drop --search and --protein-model" if is_idle else None
        )
    for name in ("partitions", "data", "min_coverage", "protein_model", "search"):
        if given[name] is not None:
            return f"--{name.replace('_', '-')} needs --alignments"
    if not given["input"]:
        return "one of these arguments is required: -i/--input, --alignments"
    if given["command"] == "calibrate" and given["sites"] is None:
        return "one of these arguments is required: --sites, --alignments"
    return None


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = build_parser()
    arguments = parser.parse_args(words)
    if fault := _lacking(vars(arguments)):
        parser.exit(2, f"localpp {arguments.command}: error: {fault}\n")
    return arguments
