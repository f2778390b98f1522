"""Figures sized and lettered for a journal's page. They use no pyplot, so they need no screen."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from symbolic_hybrid.errors import InputError
from symbolic_hybrid.rendering.extras import optional
from symbolic_hybrid.rendering.files import write_whole

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

# Without its date, the same figure gives the same file.
_METADATA: dict[str, dict[str, None]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_STYLE = {
    "font.family": "STIXGeneral",
    "font.size": 11,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": True,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "svg.hashsalt": "symbolic_hybrid",
}
_WIDTH_INCHES = 5.4
_DOTS_PER_INCH = 200


def check_picture(path: Path | str) -> None:
    """Refuse at once what could not be drawn after the work is done."""
    if Path(path).suffix.lower() not in _METADATA:
        raise InputError(f"A plot is written as .png, .svg or .pdf. Change the ending of {path}.")
    optional("matplotlib", "plot", "A plot")


@contextmanager
def figure(path: Path | str, height: float) -> Iterator[Any]:
    """A matplotlib figure, `height` inches tall, which is saved when the block ends without error."""
    check_picture(path)
    ending, stream = Path(path).suffix.lower(), io.BytesIO()
    with optional("matplotlib", "plot", "A plot").rc_context(_STYLE):
        figures = optional("matplotlib.figure", "plot", "A plot")
        drawing = figures.Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
        yield drawing
        drawing.savefig(stream, format=ending[1:], dpi=_DOTS_PER_INCH, metadata=_METADATA[ending])
    write_whole(path, stream.getvalue())
