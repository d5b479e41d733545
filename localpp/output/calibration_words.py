"""What a calibration means, in sentences."""

import numpy as np

from localpp.base.errors import counted, listing
from localpp.calibration.calibrate import Calibration
from localpp.calibration.checks import Check

_CONFIDENT = 0.95


def _misfit(check: Check) -> str:
    return (
        "the simulation does not fit the gene trees, so do not trust the calibrated values "
        f"({check.measure}: {check.real:.3g} against {check.simulated:.3g}). "
        f"Likely cause: {check.cause}"
    )


def misfit_messages(checks: list[Check]) -> list[str]:
    return [_misfit(check) for check in checks if not check.fits]


def typical_factor(calibration: Calibration) -> float:
    """The median of calibrated over plain lengths; NaN if no branch has a plain length."""
    values = calibration.values
    kept = values.has_values & (values.lengths > 0)
    return (
        float(np.median(values.best_lengths[kept] / values.lengths[kept])) if kept.any() else np.nan
    )


def error_share(calibration: Calibration) -> float:
    """Of all discordance."""
    ils, error = (
        np.nansum(calibration.values.calibrated[f"discordance_{kind}"]) for kind in ("ils", "error")
    )
    return float(error / (ils + error)) if error else 0.0


def summary(calibration: Calibration) -> str:
    share = f"gene tree error causes {error_share(calibration):.0%} of the discordance"
    factor = typical_factor(calibration)
    if np.isnan(factor):
        return share
    return f"{share}, and a typical branch is {factor:.2f} times as long as it seemed"


def doubtful_rows(calibration: Calibration) -> list[int]:
    """Well supported branches whose lead is no more than error alone can give."""
    values = calibration.values
    leads = values.quartet_support[:, 0] - values.quartet_support[:, 1:].max(axis=1)
    is_confident = values.has_values & (values.posteriors[:, 0] >= _CONFIDENT)
    return [int(row) for row in np.flatnonzero(is_confident & (leads < calibration.tilt))]


def trust_in_supports(calibration: Calibration) -> list[str]:
    values, doubtful = calibration.values, doubtful_rows(calibration)
    confident = int((values.has_values & (values.posteriors[:, 0] >= _CONFIDENT)).sum())
    among = f"Of your {counted(confident, 'branch', 'branches')} with a posterior of {_CONFIDENT}"
    return [
        "The supports are not calibrated. Random error only lowers them, but error that favours "
        "one topology can give a wrong branch a high posterior, and more genes make that worse.",
        f"In the simulation, error alone put one topology of a short branch ahead of another by up "
        f"to about {100 * calibration.tilt:.1f}% of the quartets.",
        f"{among} or more, {len(doubtful) or 'none'} lead{'s' * (len(doubtful) < 2)} by less"
        + (
            f"; treat as open: {listing([values.ids[r] for r in doubtful], 8)}."
            if doubtful
            else "."
        ),
        "If the gene trees have supports, --weight hybrid --normalization wastral gives the most "
        "accurate posteriors that we have measured.",
    ]
