"""Which branches need a word of caution, and why."""

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import counted, listing
from localpp.scoring.values import BranchValues
from localpp.statistics.posterior import is_at_cap

FEW_GENES = 20
ASYMMETRY_NOTE = "asymmetric (gene tree error alone can cause this: no proof of gene flow)"
ASYMMETRY_WARNING = (
    "a small asymmetry_p is no proof of gene flow. Error in estimated gene trees alone triggers "
    "the test, in many data sets that have no gene flow"
)

_EXPLANATIONS = {
    "beside a polytomy": "no values, since a polytomy of the species tree leaves no four groups",
    "no informative gene": "no values, since no gene resolves a quartet around them",
    "few genes": f"fewer than {FEW_GENES} effective genes",
    "alternative more probable": "an alternative topology that is more probable",
    "length at cap": "no discordant gene, so the length is only the cap that the gene count sets",
}


def cautions(values: BranchValues) -> dict[str, Array]:
    """For each kind of caution, the branches that it applies to."""
    resolved = np.array([bool(branch.groups) for branch in values.branches], bool)
    scored, posteriors = values.has_values, values.posteriors
    marks = (
        ~resolved,
        resolved & ~scored,
        scored & (values.effective_genes < FEW_GENES - 1e-9),
        scored & (posteriors[:, 1:].max(axis=1) > posteriors[:, 0] + 1e-9),
        scored & is_at_cap(values.frequencies),
    )
    return dict(zip(_EXPLANATIONS, marks, strict=True))


def caution_messages(values: BranchValues) -> list[str]:
    def describe(row: int) -> str:
        tree, node = values.tree, values.branches[row].node
        first, end = tree.leaf_range[node]
        return f"{values.ids[row]} ({tree.taxa[first]} to {tree.taxa[end - 1]})"

    messages = []
    for kind, marked in cautions(values).items():
        if rows := np.flatnonzero(marked).tolist():
            subject = counted(len(rows), "branch has", "branches have")
            messages.append(
                f"{subject} {_EXPLANATIONS[kind]}: {listing(list(map(describe, rows)), 3)}"
            )
    return messages
