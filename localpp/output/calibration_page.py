"""A calibration as one page, which needs no other file."""

import base64
import io
from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from localpp import __version__
from localpp.calibration.calibrate import Calibration
from localpp.output import calibration_words as words
from localpp.output.calibration_figures import discordance_figure, lengths_figure
from localpp.output.drawing.marks import FOOTNOTES
from localpp.output.drawing.style import SCREEN_DOTS, dots_per_inch
from localpp.output.table import branch_frame
from localpp.scoring.columns import SUPPORT
from localpp.scoring.notes import LOWER_BOUND


def _picture(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dots_per_inch(figure, SCREEN_DOTS))
    return base64.b64encode(image.getvalue()).decode()


def calibration_page(calibration: Calibration) -> str:
    table, (sites, shapes, is_protein) = calibration.values, calibration.properties
    template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    marks = {note: table.has_note(note) for note in (LOWER_BOUND, *FOOTNOTES.values())}
    remarks = [[note for note in marks if marks[note][row]] for row in range(len(table.branches))]
    frame = branch_frame(table).assign(remarks=remarks, posterior=table[SUPPORT])
    return environment.from_string(template).render(
        version=__version__,
        species=len(table.tree.taxa),
        genes=table.gene_count,
        sites=None if np.isinf(sites).all() else np.median(sites),
        unit="amino acids" if is_protein.all() else "sites",
        shape=None if np.isnan(shapes).all() else np.nanmedian(shapes),
        summary=words.summary(calibration),
        checks=calibration.checks,
        fits=all(check.fits for check in calibration.checks),
        trust=words.trust_in_supports(calibration),
        lengths=_picture(lengths_figure(table)),
        discordance=_picture(discordance_figure(table)),
        branches=list(frame[table.has_values].itertuples()),
    )
