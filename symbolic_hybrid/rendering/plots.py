"""Plots of the basis, of solutions and of convergence."""

import math
from pathlib import Path
from typing import Any

from symbolic_hybrid.arithmetic.numbers import to_float
from symbolic_hybrid.arithmetic.precision import isolated
from symbolic_hybrid.basis import HybridBasis
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.rendering.extras import optional
from symbolic_hybrid.rendering.figures import COLOURS, figure

_MOST_DEGREES_DRAWN = 12
_MOST_EDGES_MARKED = 32


@isolated
def plot(subject: Any, path: Path | str, exact: Any = None) -> None:
    """Draw a basis as .png, .svg or .pdf."""
    if not isinstance(subject, HybridBasis):
        raise InputError(f"A basis can be plotted, but not a {type(subject).__name__}.")
    _basis(subject, path)


def _basis(basis: HybridBasis, path: Path | str) -> None:
    """One panel for each degree, and one colour for each block."""
    if basis.r > _MOST_DEGREES_DRAWN:
        raise InputError(f"A plot of the basis has room for r up to {_MOST_DEGREES_DRAWN}. Lower r.")
    edges = _edges(basis)
    with figure(path, 0.6 + 0.85 * basis.r) as drawing:
        legendre = optional("numpy.polynomial", "plot", "A plot").Legendre
        panels = drawing.subplots(basis.r, sharex=True, squeeze=False)[:, 0]
        nodes = _nodes(basis)
        for m, panel in enumerate(panels):
            values = legendre.basis(m)(nodes)
            for k in range(basis.q):
                panel.plot(_points(edges, k, nodes), values, color=COLOURS[k % len(COLOURS)])
            panel.axhline(0, color="0.8", linewidth=0.5, zorder=0)
            panel.set(ylim=(-1.2, 1.2), yticks=(-1, 0, 1), ylabel=f"$b_{{k{',' * (m > 9)}{m}}}(t)$")
            _mark_edges(panel, edges)
        panels[-1].set_xlabel("$t$")


def _edges(basis: HybridBasis) -> list[float]:
    a, b = basis.interval
    if symbols := a.free_symbols | b.free_symbols:
        raise InputError(f"A plot needs numbers for the interval. Give {min(map(str, symbols))} a value.")
    return [to_float(a + (b - a) * k / basis.q) for k in range(basis.q + 1)]


def _nodes(basis: HybridBasis) -> list[float]:
    """Points from -1 to 1, closer together near the ends, where polynomials turn fastest."""
    count = max(2 * basis.r, min(8 * basis.r, 4000 // basis.q), 400 // basis.q)
    return [-math.cos(math.pi * i / count) for i in range(count + 1)]


def _points(edges: list[float], k: int, nodes: list[float]) -> list[float]:
    return [edges[k] + (edges[k + 1] - edges[k]) * (x + 1) / 2 for x in nodes]


def _mark_edges(panel: Any, edges: list[float]) -> None:
    panel.set_xlim(edges[0], edges[-1])
    for edge in edges[1:-1] if len(edges) <= _MOST_EDGES_MARKED + 1 else ():
        panel.axvline(edge, color="0.8", linewidth=0.5, zorder=0)
