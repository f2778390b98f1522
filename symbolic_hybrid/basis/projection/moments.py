"""Legendre coefficients of waves in closed form. One formula serves exact numbers and complex balls."""

from collections.abc import Callable, Iterable
from math import comb
from typing import Any

import sympy as sp
from flint import fmpq

from symbolic_hybrid.analysis.waves import Complex, Waves
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.legendre import legendre_coefficients
from symbolic_hybrid.basis.projection.cells import Cell

Scalar = Any  # has +, -, *, 1 / z and exp(), and multiplies with fmpq


def wave_coefficients(
    grid: Grid, parts: Iterable[tuple[Cell, Waves]], scalar: Callable[[Complex], Scalar]
) -> dict[int, list[Scalar]]:
    """f_km = (2m+1)/2 int f p_m dx, block by block, for f given as waves on cells.

    With t = c + w x on a block, t^n e^(zt) = e^(zc) (c + w x)^n e^(zwx). So the integrals of
    p_m x^j e^(zwx) are the same on all blocks of one width, and are found once.
    """
    zero = scalar(Complex())
    coefficients: dict[int, list[Scalar]] = {}
    prepared: dict[tuple[sp.Expr, ...], list[tuple[Any, ...]]] = {}

    def prepare(cell: Cell, waves: Waves, w: Scalar) -> list[tuple[Any, ...]]:
        groups: dict[tuple[Complex, Complex], dict[int, Scalar]] = {}
        for wave, amplitude in waves.items():
            groups.setdefault((wave.rate, wave.phase), {})[wave.power] = scalar(amplitude)
        ends = scalar(Complex(cell.x0)), scalar(Complex(cell.x1))
        return [
            (
                scalar(rate),
                scalar(phase),
                polynomial,
                _moments(grid.r, max(polynomial), None if rate == Complex() else scalar(rate) * w, *ends),
            )
            for (rate, phase), polynomial in groups.items()
        ]

    for cell, waves in parts:
        width = grid.mesh.width(cell.block)
        w = scalar(Complex(width)) * fmpq(1, 2)
        centre = scalar(Complex(grid.mesh.edges[cell.block])) + w
        if (key := (width, *cell[1:])) not in prepared:
            prepared[key] = prepare(cell, waves, w)
        block = coefficients.setdefault(cell.block, [zero] * grid.r)
        for rate, phase, polynomial, moments in prepared[key]:
            envelope = (rate * centre + phase).exp()
            for c, of_power in zip(_shifted(polynomial, centre, w), moments, strict=True):
                weight = envelope * c
                block[:] = [total + weight * moment for total, moment in zip(block, of_power, strict=True)]
    return coefficients


def _powers(x: Scalar, highest: int) -> list[Scalar]:
    powers = [fmpq(1)]
    for _ in range(highest):
        powers.append(x * powers[-1])
    return powers


def _shifted(polynomial: dict[int, Scalar], centre: Scalar, w: Scalar) -> list[Scalar]:
    """The coefficients in x of the polynomial at t = centre + w x."""
    degree = max(polynomial)
    if degree == 0:
        return [polynomial[0]]
    of_centre, of_w = _powers(centre, degree), _powers(w, degree)
    return [
        _total(c * of_centre[n - j] * fmpq(comb(n, j)) for n, c in polynomial.items() if n >= j) * of_w[j]
        for j in range(degree + 1)
    ]


def _moments(r: int, degree: int, z: Scalar | None, x0: Scalar, x1: Scalar) -> list[list[Scalar]]:
    """[j][m] is (2m+1)/2 int p_m(x) x^j e^(zx) dx from x0 to x1; None stands for z = 0."""
    lower, upper = _powers(x0, r + degree), _powers(x1, r + degree)
    if z is None:
        monomials = [(upper[n] - lower[n]) * fmpq(1, n) for n in range(1, r + degree + 1)]
    else:
        # By parts: M_n = ([x^n e^(zx)] - n M_(n-1)) / z.
        reciprocal, at_lower, at_upper = 1 / z, (z * x0).exp(), (z * x1).exp()
        monomials = [(at_upper - at_lower) * reciprocal]
        for n in range(1, r + degree):
            monomials.append(
                (at_upper * upper[n] - at_lower * lower[n] - monomials[-1] * fmpq(n)) * reciprocal
            )
    return [
        [
            _total(monomials[n + j] * c for n, c in enumerate(legendre_coefficients(m)) if c)
            * fmpq(2 * m + 1, 2)
            for m in range(r)
        ]
        for j in range(degree + 1)
    ]


def _total(terms: Iterable[Scalar]) -> Scalar:
    first, *rest = terms
    return sum(rest, first)
