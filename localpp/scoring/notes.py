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
BESIDE_POLYTOMY, UNINFORMED = "beside a polytomy", "no informative gene"
FEW, LESS_PROBABLE, AT_CAP = "few genes", "alternative more probable", "length at cap"
# Those of a calibration. A misfit goes on every branch, so that no copied row loses it.
LOWER_BOUND = "calibrated length bounded only from below (its upper end rests on substitutions)"
ASYMMETRIC = "more asymmetric than gene tree error explains"
OUTVOTED = "an alternative is clearly more frequent"
MISFIT = "calibration does not fit"
MISFIT_WARNING = "the calibration does not fit the gene trees, so do not trust its values"
# For each unit, the note which says that a longer branch would explain the genes as well.
BOUND_NOTES = {"coalescent": AT_CAP, "calibrated": LOWER_BOUND}

_EXPLANATIONS = {
    BESIDE_POLYTOMY: "no values, since a polytomy of the species tree leaves no four groups",
    UNINFORMED: "no values, since no gene resolves a quartet around them",
    FEW: f"fewer than {FEW_GENES} effective genes",
    LESS_PROBABLE: "an alternative topology that is more probable",
    AT_CAP: "no discordant gene, so the length is only the cap that the gene count sets",
}
NOTES = (*_EXPLANATIONS, ASYMMETRY_NOTE, LOWER_BOUND, ASYMMETRIC, OUTVOTED, MISFIT)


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
