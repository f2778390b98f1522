"""Figures sized and lettered for a journal's page. They use no pyplot, so they need no screen."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sympy as sp

from symbolic_hybrid.arithmetic.numbers import to_float
from symbolic_hybrid.basis import HybridBasis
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
_FEWEST_SAMPLES, _MOST_SAMPLES = 400, 2000
_STEPS = 2**30
_MOST_EDGES_MARKED = 32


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


class Sampling:
    """Where the functions of a basis are sampled, block by block."""

    def __init__(self, basis: HybridBasis) -> None:
        self._a, self._b, self.q = *basis.interval, basis.q
        if symbols := self._a.free_symbols | self._b.free_symbols:
            raise InputError(f"A plot needs numbers for the interval. Give {min(map(str, symbols))} a value.")
        self._edges = [to_float(self._point(k, sp.S.Zero)) for k in range(self.q + 1)]
        count = max(2, min(24 * basis.r, _MOST_SAMPLES // self.q), _FEWEST_SAMPLES // self.q)
        # Dense near the ends, where polynomials turn fastest; but just inside, as values jump there.
        waves = ((1 - math.cos(math.pi * i / count)) / 2 for i in range(count + 1))
        self.fractions = [sp.Rational(min(max(round(x * _STEPS), 1), _STEPS - 1), _STEPS) for x in waves]

    def points(self, k: int) -> list[sp.Expr]:
        return [self._point(k, fraction) for fraction in self.fractions]

    def abscissae(self, k: int) -> list[float]:
        start, end = self._edges[k : k + 2]
        return [start + (end - start) * float(fraction) for fraction in self.fractions]

    def draw(self, panel: Any, values: Sequence[Sequence[float]], colour: int, label: str = "") -> None:
        """One curve, which a NaN breaks after each block, so that no line is drawn across a jump."""
        xs = [x for k in range(self.q) for x in (*self.abscissae(k), math.nan)]
        ys = [y for block in values for y in (*block, math.nan)]
        panel.plot(xs, ys, color=COLOURS[colour % len(COLOURS)], label=label)

    def mark_edges(self, panel: Any) -> None:
        panel.set_xlim(self._edges[0], self._edges[-1])
        for edge in self._edges[1:-1] if self.q <= _MOST_EDGES_MARKED else ():
            panel.axvline(edge, color="0.85", linewidth=0.5, zorder=0)

    def _point(self, k: int, fraction: sp.Rational) -> sp.Expr:
        return self._a + (self._b - self._a) * (k + fraction) / self.q
