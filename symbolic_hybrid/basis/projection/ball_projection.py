"""The coefficients of a function as balls, at the working precision."""

import math
from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from symbolic_hybrid.analysis.pieces import breaks_are_proven
from symbolic_hybrid.analysis.variables import T, shown
from symbolic_hybrid.analysis.waves import Complex, Waves, as_waves
from symbolic_hybrid.arithmetic.balls import largest, log2
from symbolic_hybrid.arithmetic.functions import ball, ball_function, continuation, exponents, is_enclosed
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision
from symbolic_hybrid.arithmetic.quadrature import Panel, QuadratureFailure, legendre_moments
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.cells import Cell, cells
from symbolic_hybrid.basis.projection.moments import wave_coefficients
from symbolic_hybrid.errors import InputError

_MOST_EXTRA_BITS = 2**16
_RETRIES = (0, 128, 512)  # extra bits
_QUADRATURE_LOSS = 24  # bits, as the errors of many panels add up
_ROOM_FOR_ENDS = 3  # quadrature bisects toward a singular end point, which must then be known more finely


class Enclosure(NamedTuple):
    entries: list[arb]
    proven: bool  # else the radii are estimates


def project_balls(grid: Grid, f: sp.Expr, by_block: bool = False) -> Enclosure:
    """The rq coefficients of f(T), to the working precision of the largest overall or in each block."""
    all_cells = cells(f, grid)
    parts = [(cell, waves) for cell in all_cells if (waves := as_waves(cell.formula)) is not None]
    if len(parts) < len(all_cells):
        entries, proven = _by_quadrature(grid, f, all_cells, by_block)
    else:
        entries, proven = _in_closed_form(grid, f, parts), True
    ingredients = {grid.a, grid.b}.union(*(cell[1:] for cell in all_cells))
    return Enclosure(entries, proven and breaks_are_proven(f) and all(map(is_enclosed, ingredients)))


def smallest_bits(grid: Grid) -> int:
    """How far below the largest coefficient of e^t the smallest lies, roughly."""
    return math.ceil(grid.r * math.log2(4 * grid.size))


def _lost_bits(entries: list[arb]) -> float:
    """How far the widest ball falls short of the working precision of the largest entry."""
    radius = log2(largest(entry.rad() for entry in entries))
    return radius if math.isinf(radius) else radius - log2(largest(entries)) + current_bits()


def _in_closed_form(grid: Grid, f: sp.Expr, parts: list[tuple[Cell, Waves]]) -> list[arb]:
    """Closed forms cancel, by about r log(rq) bits, so precision rises until the balls are narrow."""
    bits, extra = current_bits(), 32 + smallest_bits(grid)
    while True:
        with working_precision(bits + extra):
            entries = [z.real for block in wave_coefficients(grid, parts, _complex_ball) for z in block]
        finite = all(entry.is_finite() for entry in entries)
        if finite and (_lost_bits(entries) <= 0 or extra > _MOST_EXTRA_BITS):
            return entries
        if extra > _MOST_EXTRA_BITS:
            raise InputError(f"{shown(f)} is not real and finite.")
        extra *= 4


def _complex_ball(number: Complex) -> acb:
    return acb(ball(number.real), ball(number.imaginary))


def _by_quadrature(grid: Grid, f: sp.Expr, all_cells: list[Cell], by_block: bool) -> Enclosure:
    """A formula can cancel too, as sqrt(t + 10^60) - 10^30 does. Then quadrature is given more bits."""
    for extra in _RETRIES:
        with working_precision(current_bits() + extra):
            found = _once_by_quadrature(grid, f, all_cells, by_block)
        if _lost_bits(found.entries) <= _QUADRATURE_LOSS:
            break
    return found


def _once_by_quadrature(grid: Grid, f: sp.Expr, all_cells: list[Cell], by_block: bool) -> Enclosure:
    with working_precision(_ROOM_FOR_ENDS * current_bits() + 128):
        a, w = ball(grid.a), ball(grid.width) / 2
        on_balls = {
            g: (ball_function(g, T), continuation(g, T), exponents(g, T))
            for g in {cell.formula for cell in all_cells}
        }
        panels = [
            Panel(k, a + (2 * k + 1) * w, w, ball(x0), ball(x1), *on_balls[g]) for k, x0, x1, g in all_cells
        ]
    try:
        blocks, proven = legendre_moments(panels, grid.r, by_block)
    except QuadratureFailure as failure:
        raise InputError(
            f"{shown(f)} cannot be integrated near {float(failure.place):.4g}: it is singular there, is not "
            "real, or varies too fast."
        ) from None
    return Enclosure([entry for block in blocks for entry in block.entries()], proven)
