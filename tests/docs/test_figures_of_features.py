"""What the manual says of calibration and of lengths in substitutions is what was measured."""

from tests.docs.reference_tables import absent_from, rounded, row, rows, table

MEASURES = "calibration/tables/measures"
CASES = {
    "A-200, low ILS": ("a200", "low", "estimated"),
    "A-200, medium ILS": ("a200", "med", "estimated"),
    "A-200, high ILS": ("a200", "high", "estimated"),
    "51 taxa, with three pulses of 30% gene flow": ("gene_flow", "all", "estimated"),
    "Avian, 1500 sites": ("avian", "all", "1500bp"),
    "Avian, 500 sites": ("avian", "all", "500bp"),
}


def preset_row(name):
    labels = dict(zip(("experiment", "condition", "gene_trees"), CASES[name], strict=True))

    def of(metric, scoring):
        return row(MEASURES, metric=metric, scoring=scoring, **labels)

    def change(metric, digits, scale=1):
        values = (of(metric, scoring).value * scale for scoring in ("default", "calibrated"))
        return ", ".join(rounded(value, digits) for value in values)

    misfits = of("trees_not_fitting", "calibrated")
    trees = misfits.replicates / 100
    error = change("log_error_trimmed" if labels["experiment"] == "avian" else "log_error", 2)
    cells = error, change("coverage", 0), change("trees_flagged", 0, trees)
    return f"| {name} | {misfits.replicates} | {' | '.join(cells)} | {misfits.value * trees:.0f} |"


def set_rows():
    fresh, seen = (f"calibrated-sets/{name}" for name in ("fresh", "seen"))
    for path in (fresh, seen):
        for found in rows(path, told="the truth").itertuples():
            errors = found.error_before, found.error_best_factor, found.error_calibrated
            cells = [rounded(error, 2) for error in errors]
            cells += [f"{found.covered} of {found.branches}", rounded(found.high_over_low)]
            cells.append("Yes" if isinstance(found.does_not_fit, str) else "No")
            yield found.set, f"| {' | '.join(cells)} |"


def test_calibration():
    phrases = [*map(preset_row, CASES), *(cells for _, cells in set_rows())]
    for cost in table("speed/calibration").itertuples(index=False):
        phrases.append(f"| {' | '.join(rounded(value, 0) for value in cost)} |")
    assert absent_from("docs/calibration.md", phrases) == []


def test_substitutions():
    phrases = []
    for gene_trees in ("true", "estimated"):
        both = rows("substitutions", gene_trees=gene_trees).query("program != 'calibrate'")
        cells = [", ".join(rounded(e, 2) for e in both[part]) for part in ("terminal", "internal")]
        cells.append(", ".join(map(str, both.filter(like="worse").iloc[-1])))
        phrases.append(f"| {gene_trees.capitalize()} | {' | '.join(cells)} |")
    fit = row("substitutions", program="calibrate")
    phrases.append(
        f"{rounded(fit.internal, 2)} on internal branches, and {rounded(fit.terminal, 2)} on"
    )
    assert absent_from("docs/families.md", phrases) == []
