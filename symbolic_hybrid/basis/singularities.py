"""Finding where a known function or kernel is infinite or not real, before any work is spent on it."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Literal

import sympy as sp
from flint import arb, fmpq

from symbolic_hybrid.arithmetic.balls import log2, power_of_two
from symbolic_hybrid.arithmetic.functions import ball, ball_function
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.grid import S, T
from symbolic_hybrid.basis.pieces import shown
from symbolic_hybrid.errors import InputError

Region = Literal["below", "above", "square"]
Point = tuple[arb, ...]  # as fractions of the interval

_STEPS = 12
_BISECTIONS = 200
_BITS = 1024
_NEAR, _NEARER = 40, 80  # the distances, as powers of 1/2, at which growth is measured
_VANISHING = {sp.log: lambda u: u, sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin}
_VANISHING |= {sp.coth: lambda u: u, sp.csch: lambda u: u, sp.Ci: lambda u: u, sp.Ei: lambda u: u}
_VANISHING |= dict.fromkeys((sp.atanh, sp.asin, sp.acos, sp.acosh), lambda u: 1 - u**2)


def check_function(f: sp.Expr, a: sp.Expr, b: sp.Expr, names: tuple[str, str] = ("t", "s")) -> None:
    """Refuse a function that is not real or not square-integrable."""
    if not (suspects := _suspects(f, a, b)):
        return
    with working_precision(_BITS):
        function = _on_unit_domain(f, a, b, T)
        line = [(arb(fmpq(i, 8 * _STEPS)),) for i in range(8 * _STEPS + 1)]
        _check_real(f, function, [(x + power_of_two(-_NEAR),) for (x,) in line[:-1]], a, b, names)
        for g in suspects:
            for point in _zeros(_on_unit_domain(g, a, b, T), [line]):
                for toward in ((arb(0),), (arb(1),)):
                    if not point[0].overlaps(toward[0]) and _growth(function, point, toward) > 0.49:
                        raise InputError(
                            f"{_named(f, names)} is singular at {_place(point, a, b, names)}, so it has no "
                            "projection. In an equation, multiply through by its denominator."
                        )


def check_kernel(
    kernel: sp.Expr, a: sp.Expr, b: sp.Expr, region: Region, names: tuple[str, str] = ("t", "s")
) -> None:
    """Refuse a kernel that is not real, or is singular, in the part of the square where it is used."""
    if not (suspects := _suspects(kernel, a, b)):
        return
    with working_precision(_BITS):
        function = _on_unit_domain(kernel, a, b, T, S)
        lattice = [[(i, j) for j in range(_STEPS + 1)] for i in range(_STEPS + 1)]
        side = {"below": 1, "above": -1, "square": 0}[region]
        lines = [
            [(arb(fmpq(i, _STEPS)), arb(fmpq(j, _STEPS))) for i, j in line if side * (i - j) >= 0]
            for line in (*lattice, *zip(*lattice, strict=True))
        ]
        centre = (arb(fmpq(29, 41)), arb(fmpq(11, 37)))[:: -1 if region == "above" else 1]
        _check_real(kernel, function, [_step(p, centre, _NEAR) for line in lines for p in line], a, b, names)
        for g in suspects:
            singular = [
                point
                for point in _zeros(_on_unit_domain(g, a, b, T, S), lines)
                if _growth(function, point, centre) > 0.005
                or (g.has(T) and g.has(S) and _cusp(function, point, centre))
            ]
            if singular:
                diagonal = any(u.overlaps(v) and 0.2 < u < 0.8 for u, v in singular) and g.has(T) and g.has(S)
                place = f"{names[1]} = {names[0]}" if diagonal else _place(singular[0], a, b, names, g)
                raise InputError(
                    f"The kernel {_named(kernel, names)} is singular at {place}. Singular and weakly "
                    "singular kernels are not supported."
                )


def _suspects(f: sp.Expr, a: sp.Expr, b: sp.Expr) -> list[sp.Expr]:
    """The parts of f at whose zeros it can be singular. With a symbol in f nothing can be sampled."""
    if f.has(sp.I):
        raise InputError(
            f"{shown(f)} is complex. Complex values are not supported: split the equation in two."
        )
    if (f.free_symbols | a.free_symbols | b.free_symbols) - {T, S} or f.has(sp.Integral):
        return []
    found = {power.base for power in f.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)}
    found |= {_VANISHING[call.func](call.args[0]) for call in f.atoms(*_VANISHING)}
    found |= {call.args[-1] for call in f.atoms(sp.gamma, sp.bessely, sp.besselk)}
    found = {g.args[0] if isinstance(g, sp.Abs) else g for g in found}
    return list(sp.ordered(g for g in found if not g.is_positive))


def _on_unit_domain(f: sp.Expr, a: sp.Expr, b: sp.Expr, *variables: sp.Symbol) -> Callable[[Point], arb]:
    function, start, length = ball_function(f, *variables), ball(a), ball(b - a)
    return lambda point: function(*(start + length * x for x in point))


def _check_real(
    f: sp.Expr,
    function: Callable[[Point], arb],
    points: list[Point],
    a: sp.Expr,
    b: sp.Expr,
    names: tuple[str, str],
) -> None:
    for point in points:
        if not function(point).is_finite():
            raise InputError(
                f"{_named(f, names)} is complex or undefined near {_place(point, a, b, names)}. Complex "
                "values are not supported; check the interval."
            )


def _zeros(g: Callable[[Point], arb], lines: list[list[Point]]) -> Iterator[Point]:
    """Where g vanishes at a lattice point, or changes sign between two."""
    for line in lines:
        values = [g(point) for point in line]
        for i, (point, value) in enumerate(zip(line, values, strict=True)):
            if value.is_finite() and value.contains(0):
                yield point
            elif i and value * values[i - 1] < 0:
                other = line[i - 1]
                for _ in range(_BISECTIONS):
                    middle = _step(point, other, 1)
                    point, other = (middle, other) if g(middle) * value > 0 else (point, middle)
                yield point


def _step(point: Point, toward: Point, halvings: int) -> Point:
    return tuple(x + (y - x) * power_of_two(-halvings) for x, y in zip(point, toward, strict=True))


def _growth(function: Callable[[Point], arb], point: Point, toward: Point) -> float:
    """The p for which the function grows like distance^-p on the way to the point."""
    near, nearer = (log2(function(_step(point, toward, halvings))) for halvings in (_NEAR, _NEARER))
    return (nearer - near) / (_NEARER - _NEAR)


def _cusp(function: Callable[[Point], arb], point: Point, toward: Point) -> bool:
    """Whether a low derivative is infinite at the point, as for sqrt(t - s) or (t - s)^(3/2)."""

    def fourth_derivative(halvings: int) -> arb:
        values = [
            function(_step(point, toward, halvings - i)) for i in range(5)
        ]  # at distances 1, 2, ..., 16
        for order in range(1, 5):
            values = [(values[i + 1] - values[i]) / (2 ** (i + order) - 2**i) for i in range(len(values) - 1)]
        return values[0] * power_of_two(4 * halvings)

    near, nearer = fourth_derivative(_NEAR), fourth_derivative(_NEARER)
    return not nearer.contains(0) and log2(nearer) > log2(near) + 4


def _named(f: sp.Expr, names: tuple[str, str]) -> str:
    return shown(f.xreplace({T: sp.Symbol(names[0]), S: sp.Symbol(names[1])}))


def _place(point: Point, a: sp.Expr, b: sp.Expr, names: tuple[str, str], g: sp.Expr = T * S) -> str:
    places = {
        name: f"{float(Fraction(float(ball(a) + ball(b - a) * x)).limit_denominator(10**8)):.6g}"
        for name, x, variable in zip(names, point, (T, S), strict=False)
        if g.has(variable)
    }
    if len(set(places.values())) == 1:
        return " = ".join([*places, next(iter(places.values()))])
    return ", ".join(f"{name} = {value}" for name, value in places.items())
