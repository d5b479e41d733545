"""Figures from the committed tables in results/reference, rounded as the manual rounds them."""

from functools import cache

from evaluation.storage.records import read_table
from tests.evaluation.conftest import ROOT

REFERENCE = ROOT / "results/reference"


@cache
def table(path):
    return read_table(REFERENCE / f"{path}.tsv")


def rows(path, **labels):
    """A label may be given a list of values."""
    found = table(path)
    for column, wanted in labels.items():
        found = found[found[column].isin(wanted if isinstance(wanted, list) else [wanted])]
    assert len(found), labels
    return found


def row(path, **labels):
    (found,) = rows(path, **labels).itertuples()
    return found


def rounded(value, digits=1, signed=False):
    value *= 1 + 1e-12  # so that a half is rounded up
    return f"{value:{'+' if signed else ''}z.{digits}f}".replace("-", "−")


def span(values, digits=1):
    """The least and the greatest, or one number if they round alike."""
    return " to ".join(dict.fromkeys(rounded(end, digits) for end in (min(values), max(values))))


def absent_from(page, phrases):
    text = " ".join((ROOT / page).read_text().split())
    return [p for p in phrases if not (p in text if isinstance(p, str) else p.search(text))]
