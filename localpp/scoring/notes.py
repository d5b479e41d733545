"""Which branches need a word of caution, and why."""

from collections.abc import Callable, Mapping

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import counted, listing
from localpp.scoring.evidence import Evidence
from localpp.statistics.posterior import is_at_cap

FEW_GENES = 20
NOTE_SEPARATOR = "; "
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


def _cautions(evidence: Evidence) -> dict[str, Array]:
    """The notes that deserve a warning, each with the branches that it applies to."""
    posteriors, has_values = evidence.posteriors, evidence.effective_genes > 0
    marks = (
        ~evidence.is_resolved,
        evidence.is_resolved & ~has_values,
        has_values & (evidence.effective_genes < FEW_GENES - 1e-9),
        posteriors[:, 1:].max(axis=1) > posteriors[:, 0] + 1e-9,
        has_values & is_at_cap(evidence.frequencies),
    )
    return dict(zip(_EXPLANATIONS, marks, strict=True))


def with_notes(column: Array, notes: Mapping[str, Array]) -> Array:
    """A column of notes, with each of `notes` added where it applies."""
    rows = ([own, *(text for text in notes if notes[text][row])] for row, own in enumerate(column))
    return np.array([NOTE_SEPARATOR.join(filter(None, texts)) for texts in rows], object)


def note_column(evidence: Evidence) -> Array:
    notes = _cautions(evidence) | {ASYMMETRY_NOTE: evidence.asymmetry_p < 0.05}
    return with_notes(np.full(len(evidence.frequencies), ""), notes)


def branch_warnings(evidence: Evidence, describe: Callable[[int], str]) -> list[str]:
    """`describe` names the branch of a row."""
    warnings = []
    for note, marked in _cautions(evidence).items():
        if rows := np.flatnonzero(marked).tolist():
            subject = counted(len(rows), "branch has", "branches have")
            warnings.append(
                f"{subject} {_EXPLANATIONS[note]}: {listing(list(map(describe, rows)), 3)}"
            )
    return warnings
