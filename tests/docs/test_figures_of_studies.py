"""The figures in docs/studies.md and in the tables of other pages are those that were measured."""

import re

import pytest

from tests.docs.reference_tables import absent_from, rounded, row, rows, span

MEASURES, CHANGES = "studies/tables/measures", "studies/tables/differences"
LEVELS = ["med", "high"]


def measure(experiment, metric, **labels):
    threshold = {"threshold": 0.95} if metric in ("precision", "recall") else {}
    return row(
        MEASURES,
        experiment=experiment,
        metric=metric,
        **{"scoring": "default"} | threshold | labels,
    )


def change(experiment, scoring, metric, condition, **labels):
    threshold = {"threshold": 0.95} if metric in ("precision", "recall") else {}
    genes = {} if experiment == "prior" else {"gene_trees": "estimated"}
    labels |= {
        "experiment": experiment,
        "scoring": scoring,
        "metric": metric,
        "condition": condition,
    }
    return row(CHANGES, **threshold, **genes, **labels)


def with_interval(found, digits=0, unit="", sign=1):
    value = found.value if hasattr(found, "value") else found.change
    ends = sign * found.ci_low, sign * found.ci_high
    return f"{rounded(sign * value, digits)}{unit} ({span(ends, digits)})"


def reliability():
    def share_true(condition, genes, low):
        labels = {"condition": condition, "genes": genes, "bin_low": low, "gene_trees": "estimated"}
        return row(
            "studies/tables/reliability", experiment="calibration", species_tree="quartet", **labels
        )

    def on_true_tree(metric, condition, genes, gene_trees="estimated"):
        labels = {"condition": condition, "genes": genes, "gene_trees": gene_trees}
        return measure("calibration", metric, species_tree="true", **labels)

    yield from (with_interval(share_true(level, 50, 0.75), 0, "%") for level in LEVELS)
    yield f"| {span([share_true(level, 50, 0.2).value for level in LEVELS], 0)}%: too bold"
    top = share_true("med", 200, 0.95)
    mean = rounded(top.support / 100, 4)
    yield f"{mean} on average, in the top bin | {with_interval(top, 2, '%')}"
    brier = [
        rounded(on_true_tree("brier", "med", 50, gene_trees).value, 3)
        for gene_trees in ("true", "estimated")
    ]
    yield f"from {' to '.join(brier)} at medium ILS"
    ideal = rows(MEASURES, experiment="calibration", metric="coverage", gene_trees="true")
    yield f"they cover {span(ideal.value, 0)}%"
    yield from (with_interval(on_true_tree("coverage", "med", n), 0, "%") for n in (50, 200))
    high = [rounded(on_true_tree("coverage", "high", genes).value, 0) for genes in (50, 200)]
    yield f"they cover {high[0]}% and {high[1]}%"


def prior():
    def auto(metric, condition, genes):
        return change("prior", "auto", metric, condition, genes=genes)

    yield f"lowers log error by {rounded(-auto('log_error', 'yule-0.1', 20).change, 3)}"
    recall, precision = (auto(metric, "yule-5", 200).change for metric in ("recall", "precision"))
    yield f"costs {rounded(-recall)} points of recall for {rounded(precision)} of precision"
    yield f"loses {rounded(-auto('recall', 'yule-5', 20).change)} points of recall"
    yield f"log error rises by {rounded(auto('log_error', 'yule-5', 20).change, 2)}"
    recall, precision = (auto(m, "birth-death-5", 20).change for m in ("recall", "precision"))
    yield f"{rounded(precision)} points for {rounded(-recall)}"
    for scoring in ("auto", "true-rate"):
        rates = [
            measure(
                "prior", "prior_rate", scoring=scoring, condition=f"yule-{rate}", genes=200
            ).value
            for rate in (0.1, 0.5, 5)
        ]
        yield f"{rounded(rates[0], 2)}, {rounded(rates[1], 2)} and {rounded(rates[2])}"


def collapsing():
    yield with_interval(change("collapse", "gene-33", "recall", "med"), 1, " points")
    yield with_interval(change("collapse", "gene-33", "recall", "high"), 1)
    for level in LEVELS:
        yield with_interval(change("collapse", "gene-33", "log_error", level), 2, sign=-1)
        yield with_interval(change("collapse", "pooled-33", "recall", level), 1)
    yield with_interval(change("collapse", "pooled-75", "precision", "high"), 1, sign=-1)


def weighting():
    best = (with_interval(change("weighting", "hybrid", "recall", level), 1) for level in LEVELS)
    yield "| +" + " | +".join(best)
    for scoring in ("collapse-33", "support", "length", "hybrid-gene"):
        med, high = (change("weighting", scoring, "recall", level).change for level in LEVELS)
        remark = ", within noise" if scoring == "support" else ""
        yield f"| {rounded(med, signed=True)}{remark} | {rounded(high, signed=True)} |"
    helpful = ("hybrid", "collapse-33", "support", "hybrid-gene")
    gains = [
        change("weighting", s, "recall_at_fpr", level).change for s in helpful for level in LEVELS
    ]
    yield f"find {span(gains)} points more"


def missing_data():
    treatments = ("true", "random-50", "clade-50", "random-75", "clade-75")
    recalls = (
        measure("missing_data", "recall", gene_trees=gene_trees).value for gene_trees in treatments
    )
    yield "| " + " | ".join(f"{rounded(recall, 0)}%" for recall in recalls)
    gene, pooled = (
        rounded(measure("missing_data", "precision", gene_trees="random-75", scoring=scoring).value)
        for scoring in ("default", "pooled")
    )
    yield f"it is {gene}%, or {pooled}% under"


def gene_flow():
    def of(metric, condition):
        return measure("gene_flow", metric, condition=condition, gene_trees="estimated")

    for condition in ("none", "pulses-0.1"):
        flagged = with_interval(of("trees_flagged", condition), 0, "%")
        yield f"| {rounded(of('confident_false', condition).value)}% | {flagged}"
    yield with_interval(of("confident_false", "pulses-0.3"), 1, "%")
    yield with_interval(of("confident_false", "pulses-0.5"), 0, "%")
    false, flagged = (of(m, "transfers-20").value for m in ("confident_false", "trees_flagged"))
    yield f"| {rounded(false)}% | {rounded(flagged, 0)}%"
    yield "at most " + with_interval(of("false_flagged", "pulses-0.5"), 0, "%")
    error = with_interval(of("species_tree_error", "transfers-20"), 1, "%")
    yield f"from {rounded(of('species_tree_error', 'none').value)}% to {error}"


def genes_needed():
    def short_branches(genes, gene_trees):
        return row(
            "studies/tables/genes_needed", genes=genes, gene_trees=gene_trees, length_low=0.1
        )

    def resolved(found, words):
        return f"{rounded(found.simulated, 0)}%{words} ({span([found.ci_low, found.ci_high], 0)})"

    many, few = short_branches(300, "true"), short_branches(30, "true")
    yield f"predicts that {rounded(many.predicted, 0)}% reach 0.95, and {resolved(many, ' do')}"
    yield f"predicts {rounded(few.predicted, 0)}%, and {rounded(few.simulated, 0)}% do"
    yield resolved(short_branches(300, "estimated"), " do")
    yield resolved(short_branches(1000, "estimated"), "")
    yield f"where it asks for {many.genes_needed}"


def paralogy():
    def of(metric, condition, **labels):
        return measure(
            "paralogy", metric, condition=condition, **{"gene_trees": "estimated"} | labels
        )

    rates = {"none": "None", "rare": "1, 1", "common": "3, 3", "hidden": "10, 20"}
    for level, name in rates.items():
        single = 100 if level == "none" else of("single_copy_genes", level, gene_trees="true").value
        methods, scorings = ("quartet", "quartet-single-copy"), ("default", "single-copy")
        errors = (of("species_tree_error", level, species_tree=m).value for m in methods)
        recalls = (of("recall", level, species_tree="true", scoring=s).value for s in scorings)
        pairs = (", ".join(rounded(value, 0) for value in pair) for pair in (errors, recalls))
        precision = with_interval(of("precision", level, species_tree="quartet"), 1)
        yield f"| {name} | {rounded(single, 0)}% | {' | '.join(pairs)} | {precision} |"


def error_models():
    for model in ("fasttree", "likelihood", "nj", "perturb"):
        cells = []
        for metric, digits in (("gene_tree_error", 1), ("recall", 0), ("log_error", 2)):
            own = rows("error-models/tables/measures", gene_trees=model, metric=metric)
            values = own[own.threshold != 0.99].set_index("condition").value
            cells.append(", ".join(rounded(values[level], digits) for level in ("low", *LEVELS)))
        yield f"| `{model}` | {' | '.join(cells)} |"


def peers():
    for method in rows("peers/tables/methods").itertuples():
        yield re.compile(rf"\| `{method.method}`[^|]*\| {rounded(method.species_tree_error)} \|")


@pytest.mark.parametrize(
    "study",
    [reliability, prior, collapsing, weighting, missing_data, gene_flow, genes_needed, paralogy],
)
def test_the_studies(study):
    assert absent_from("docs/studies.md", study()) == []


def test_the_error_models():
    assert absent_from("docs/estimators.md", error_models()) == []


def test_the_peers():
    assert absent_from("docs/comparing-methods.md", peers()) == []
