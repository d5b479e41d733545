"""Saving the library's figures."""

from pathlib import Path

from matplotlib.figure import Figure

from localpp.base.files import replacing

_DOTS, _MOST_PIXELS = 150, 30_000  # an inch, and along one side


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=min(_DOTS, _MOST_PIXELS / max(figure.get_size_inches())))
