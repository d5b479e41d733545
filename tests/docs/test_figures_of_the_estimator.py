"""What the manual says of the likelihood estimator is what was measured."""

import pytest

from tests.docs.reference_tables import absent_from, rounded, row, rows


def real_alignments():
    for fasttree in rows("speed/real-alignments", rival="FastTree").itertuples():
        iqtree = row("speed/real-alignments", data=fasttree.data, rival="iqtree2 -fast")
        leads = (f"{rounded(r.lead, signed=True)} ± {rounded(r.se)}" for r in (fasttree, iqtree))
        least, faster = rounded(iqtree.least_lead, signed=True), rounded(fasttree.times_faster, 0)
        yield f"| {fasttree.loci} | {' | '.join(leads)} | {least} | {faster} |"


def supports():
    for level in sorted(set(rows("gene-tree-supports")["from"])):
        both = (row("gene-tree-supports", data=d, **{"from": level}) for d in ("A-200", "avian"))
        shares = (rounded(share) for one in both for share in (one.true, one.true_by_iqtree))
        yield f"| {level} | {' | '.join(shares)} |"


def sizes():
    for size in rows("speed/large-alignments").itertuples():
        counts = f"{size.taxa:,} | {size.sites:,} | {size.loci:,}"
        yield f"| {counts} | {rounded(size.core_seconds, 0)} | {size.megabytes} |"


def simulations():
    for file, data in ("a200", "A-200"), ("avian", "avian"):
        for one in rows(f"speed/estimator-{file}", data=data)[1:].itertuples():
            difference = f"{rounded(one.difference, signed=True)} ± {rounded(one.se)}"
            yield f"| {rounded(one.error)} | {difference} | {one.core_ms:,.0f} |"


@pytest.mark.parametrize("figures", [real_alignments, supports, sizes, simulations])
def test_the_estimators_figures(figures):
    assert absent_from("docs/estimators.md", figures()) == []
