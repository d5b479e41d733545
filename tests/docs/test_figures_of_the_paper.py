"""What the README and docs/reproducing.md say of the paper's run is what its tables hold."""

import json

import pandas as pd

from tests.docs.reference_tables import REFERENCE, absent_from, rounded, row, rows, span, table
from tests.evaluation.conftest import ROOT

CELLS, CLAIMS = "paper/tables/paper_comparison", "paper/tables/claims"
IN_PARENTHESES = f"{CELLS}_all_branches"


def count(cells):
    return f"{(cells.consistent == 'true').sum()} of {len(cells)}"


def verdicts():
    return table(CLAIMS).drop_duplicates("claim").verdict.value_counts()


def agreement():
    yield f"**{count(pd.concat([table(CELLS), table(IN_PARENTHESES)]))} do**"
    for dataset, name in (("a200", "A-200"), ("avian", "Avian")):
        for gene_trees in ("true", "estimated"):
            own = rows(CELLS, dataset=dataset, gene_trees=gene_trees)
            yield f"| {name}, with {gene_trees} gene trees | {count(own)} |"
    yield f"in parentheses | {count(table(IN_PARENTHESES))} |"
    for reading in table("paper/tables/paper_readings").itertuples():
        yield f"| {reading.reading} | {reading.consistent_values} |"
    total = json.loads((REFERENCE / "paper/run.json").read_text())["total"]
    minutes, gigabytes = total["core_seconds"] / 60, total["peak_megabytes"] / 1000
    yield f"{minutes:.0f} core-minutes. No job passes {gigabytes:.1f} GB"


def misses():
    """Each is in one row of the page's table."""
    missed, shown = rows(CELLS, consistent="false"), 0
    for chosen, digits in (
        ("metric == 'gene_tree_error'", 1),
        ("metric == 'log_error'", 2),
        ("metric == 'rmse' and condition != '250bp'", 2),
        ("metric == 'rmse_mpest' and condition != '250bp'", 2),
        ("metric in ('rmse', 'rmse_mpest') and condition == '250bp'", 2),
        ("metric == 'log_error_mpest'", 2),
        ("dataset == 'a200'", 1),
    ):
        own = missed.query(chosen)
        shown += len(own)
        ours = ", ".join(rounded(value, digits) for value in own.measured)
        yield f"| {ours} | {', '.join(f'{value:g}' for value in own.paper)} |"
    assert shown == len(missed)


def claims():
    def claim(words):
        (found,) = {text for text in table(CLAIMS).claim if words in text}
        return found

    def of(words, case, digits):
        found = row(CLAIMS, claim=claim(words), case=case)
        return f"{rounded(found.value, digits)} ({span([found.ci_low, found.ci_high], digits)})"

    counts = verdicts()
    yield (
        f"Of the {counts.sum()} claims tested, {counts['reproduced']} are reproduced, "
        f"{counts['inconclusive']} are inconclusive and {counts['not reproduced']} are not"
    )
    yield f"rises by {span(rows(CLAIMS, claim=claim('branches grow')).value)} points"
    yield from (of("larger log error", f"{sites} sites", 2) for sites in (500, 250))
    for sites, digits in ((250, 0), (500, 0), (1000, 1), (1500, 1)):
        yield of("than bootstrapping", f"{sites} sites", digits)
    yield of("concatenation trees, recall", "High ILS, 50 genes", 1)


def test_the_page():
    assert absent_from("docs/reproducing.md", [*agreement(), *misses(), *claims()]) == []


def test_the_readme_and_the_quick_reports_lead():
    cells, counts = pd.concat([table(CELLS), table(IN_PARENTHESES)]), verdicts()
    phrases = [
        count(cells).replace(" of ", " of its "),
        f"{counts['reproduced']} of {counts.sum()} claims",
    ]
    assert absent_from("README.md", phrases) == []
    lead = (ROOT / "config/paper-findings.txt").read_text()
    assert lead.startswith(count(cells).replace(" of ", " of the paper's "))


def test_the_asymmetry_tests_false_alarms():
    def flagged(genes, species_tree="quartet", gene_trees="estimated"):
        labels = {"genes": genes, "species_tree": species_tree, "gene_trees": gene_trees}
        return rows("paper/tables/measures", experiment="a200", metric="trees_flagged", **labels)

    phrases = [
        f"flags {span(flagged(1000).value, 0)}% of the trees inferred from 1000",
        f"{span(flagged(50).value, 0)}% from 50",
        f"at most {flagged([50, 200, 1000], 'true', 'true').value.max():.0f}%",
    ]
    assert absent_from("docs/studies.md", phrases) == []


def test_the_coverage_of_intervals():
    cells = table("intervals")
    phrases = [
        f"all {len(cells)} cells",
        f"{(cells.covered >= 90).sum()} cover 90% or more",
        f"covered {rounded(cells.least_covered.min(), 0)}%",
    ]
    for measure in ("recall", "log_error", "precision", "fpr"):
        own = rows("intervals", measure=measure, interval="value").itertuples()
        shown = " | ".join(
            f"{rounded(cell.covered, 0)} ({rounded(float(cell.width))})" for cell in own
        )
        phrases.append(f"| `{measure}` | {shown} |")
    assert absent_from("docs/results.md", phrases) == []
