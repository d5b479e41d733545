"""What a calibration means, in sentences."""

import numpy as np

from localpp.base.errors import counted, listing
from localpp.calibration.calibrate import Calibration
from localpp.scoring.columns import SUPPORT
from localpp.scoring.table import BranchTable

_CONFIDENT = 0.95


def typical_factor(table: BranchTable) -> float:
    """The median of calibrated over plain lengths; NaN if no branch has a plain length."""
    kept = table["length"] > 0
    factors = table["length_calibrated"][kept] / table["length"][kept]
    return float(np.median(factors)) if kept.any() else np.nan


def error_share(table: BranchTable) -> float:
    """Of all discordance."""
    ils, error = np.nansum(table["discordance_ils"]), np.nansum(table["discordance_error"])
    return float(error / (ils + error)) if error else 0.0


def summary(calibration: Calibration) -> str:
    share = f"gene tree error causes {error_share(calibration.values):.0%} of the discordance"
    factor = typical_factor(calibration.values)
    if np.isnan(factor):
        return share
    return f"{share}, and a typical branch is {factor:.2f} times as long as it seemed"


def doubtful_rows(calibration: Calibration) -> list[int]:
    """Well supported branches whose lead is no more than error alone can give."""
    shares, is_confident = calibration.values.triple("q"), calibration.values[SUPPORT] >= _CONFIDENT
    leads = shares[:, 0] - shares[:, 1:].max(axis=1)
    return [int(row) for row in np.flatnonzero(is_confident & (leads < calibration.tilt))]


def trust_in_supports(calibration: Calibration) -> list[str]:
    table, doubtful = calibration.values, doubtful_rows(calibration)
    confident = int((table[SUPPORT] >= _CONFIDENT).sum())
    among = f"Of your {counted(confident, 'branch', 'branches')} with a posterior of {_CONFIDENT}"
    return [
        "The supports are not calibrated. Random error only lowers them, but error that favours "
        "one topology can give a wrong branch a high posterior, and more genes make that worse.",
        f"In the simulation, error alone put one topology of a short branch ahead of another by up "
        f"to about {100 * calibration.tilt:.1f}% of the quartets.",
        f"{among} or more, {len(doubtful) or 'none'} lead{'s' * (len(doubtful) < 2)} by less"
        + (
            f"; treat as open: {listing([table.ids[r] for r in doubtful], 8)}." if doubtful else "."
        ),
        "If the gene trees have supports, --weight hybrid --normalization wastral gives the most "
        "accurate posteriors that we have measured.",
    ]
