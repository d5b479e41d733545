"""What a run has to say, as the gate reads it: every file, without what time and machine decide."""

import html
import re
from pathlib import Path

import pandas as pd

from evaluation.storage import layout
from evaluation.storage.checksums import files_in
from evaluation.storage.records import read_records, read_table

_NOT_RESULTS = (layout.WORK, "logs", layout.RECORD)
_PICTURES = (".png", ".pdf")  # their bytes depend on the fonts; each has a table and a caption
_TABLE_READERS = {".tsv": read_table, ".parquet": read_records}
# A cost is known by its unit: at the end of a quantity's name, or after a number in a sentence.
_COST = re.compile(r"(seconds|megabytes)$")
_COST_IN_WORDS = re.compile(r"\d[\d.,]*( to [\d.,]+)? (s|MB)\b")
# A page's tables repeat the run's, and its footer says when and where it was made.
_NOT_PROSE = re.compile(r"(?s)<(head|h1|script|table|pre|footer)\b.*?</\1>")


def result_files(run: Path) -> list[str]:
    """Whatever is not ruled out here counts, so a new table needs no entry anywhere."""
    files = (path.relative_to(run) for path in files_in(run))
    return sorted(
        file.as_posix()
        for file in files
        if file.parts[0] not in _NOT_RESULTS and file.suffix not in _PICTURES
    )


def is_table(name: str) -> bool:
    return Path(name).suffix in _TABLE_READERS


def _is_cost(name: object) -> bool:
    return bool(_COST.search(str(name)))


def table_without_costs(path: Path) -> pd.DataFrame:
    """A quantity is named by its column, by its row's `metric` or, in a figure, by `x_metric`."""
    table = _TABLE_READERS[path.suffix](path)
    if "metric" in table:
        table = table.loc[[not _is_cost(name) for name in table.metric]]
    if "x_metric" in table:
        table = table.assign(x=table.x.mask(table.x_metric.map(_is_cost)))
    return table.drop(columns=list(filter(_is_cost, table.columns)))


def prose_of(page: Path) -> str:
    """The page's sentences, which hold its verdicts and warnings. This is itself a page."""
    text = re.sub(r"<[^>]*>", "", _NOT_PROSE.sub("", page.read_text(encoding="utf-8")))
    return "".join(f"{line}<br>\n" for line in map(str.strip, text.splitlines()) if line)


def lines_without_costs(path: Path) -> list[str]:
    if path.suffix == ".html":
        text = html.unescape(prose_of(path).replace("<br>", ""))
    else:
        text = path.read_text(encoding="utf-8", errors="backslashreplace")
    return _COST_IN_WORDS.sub(r"… \2", text).splitlines()
