"""A SymPy expression as a function of balls. Its tree is walked; no text is evaluated."""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq, fmpq_poly

from symbolic_hybrid.arithmetic.balls import power_of_two, widened
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision
from symbolic_hybrid.arithmetic.quadrature import QuadratureFailure, integral
from symbolic_hybrid.errors import InputError

Node = Callable[[Sequence[Any]], Any]

# Arb's method for each function that has no branch cut. A pole gives an infinite ball by itself.
_MEROMORPHIC = {
    getattr(sp, name): name.lower()
    for name in (
        *("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
        *("sinc", "erf", "erfc", "erfi", "gamma", "Si", "Shi"),
    )
}
# These are analytic wherever the second item avoids the negative real axis.
_BRANCHED: dict[Any, tuple[str, Callable[[Any], Any]]] = {
    sp.log: ("log", lambda z: z),
    sp.Ci: ("ci", lambda z: z),
    sp.Ei: ("ei", lambda z: z),
    sp.atan: ("atan", lambda z: 1 + z * z),
    sp.asinh: ("asinh", lambda z: 1 + z * z),
    sp.asin: ("asin", lambda z: 1 - z * z),
    sp.acos: ("acos", lambda z: 1 - z * z),
    sp.atanh: ("atanh", lambda z: 1 - z * z),
    sp.acosh: ("acosh", lambda z: z - 1),
}
_BESSEL = {sp.besselj: "bessel_j", sp.bessely: "bessel_y", sp.besseli: "bessel_i", sp.besselk: "bessel_k"}
_REAL_ONLY: dict[Any, Callable[..., Any]] = {
    sp.Abs: abs,
    sp.sign: lambda x: x.sgn(),
    sp.floor: lambda x: x.floor(),
    sp.ceiling: lambda x: x.ceil(),
    sp.Heaviside: lambda x, at_zero: at_zero if x.is_zero() else (x.sgn() + 1) / 2,
    sp.Max: lambda *values: reduce(arb.max, values),
    sp.Min: lambda *values: reduce(arb.min, values),
    sp.factorial: lambda x: (x + 1).gamma(),
}
_CONSTANTS = {sp.pi: arb.pi, sp.E: arb.const_e, sp.EulerGamma: arb.const_euler, sp.Catalan: arb.const_catalan}
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RELATIONS |= {"==": operator.eq, "!=": operator.ne}


class _NoContinuation(Exception):
    """Arb cannot show where this expression is analytic."""


def ball(number: sp.Expr) -> arb:
    """An enclosure at the working precision; NaN if the number is not real."""
    return (
        arb(fmpq(int(number.p), int(number.q))) if number.is_Rational else _constant(number, current_bits())
    )


def ball_function(expression: sp.Expr, *variables: sp.Symbol) -> Callable[..., arb]:
    """The expression on real balls, at whatever precision is in force when it is called."""
    node = _compiled(expression, variables, False)
    return lambda *point: node(point)


def continuation(expression: sp.Expr, variable: sp.Symbol) -> Callable[[acb], acb] | None:
    """The expression on complex balls, finite only on those where it is analytic."""
    try:
        node = _compiled(expression, (variable,), True)
    except _NoContinuation:
        return None
    return lambda z: acb(node((z,)))


def is_enclosed(number: sp.Expr) -> bool:
    """Whether `ball` proves its radius, as it does except for quadrature and for mpmath's functions."""
    known = (_MEROMORPHIC, _BRANCHED, _BESSEL, _REAL_ONLY)
    return not number.has(sp.Integral) and all(
        any(call.func in table for table in known) for call in number.atoms(sp.Function)
    )


@lru_cache(maxsize=4096)
def _constant(number: sp.Expr, bits: int) -> arb:
    if number.is_Number:
        return ball(sp.Rational(number)) if number.is_finite else arb.nan()
    if number in _CONSTANTS:
        return _CONSTANTS[number]()
    if number.is_Symbol:
        raise InputError(f"{number} has no value, so there are no digits to give. Give it a value.")
    if isinstance(number, sp.CRootOf):
        roots = real_roots(fmpq_poly([int(c) for c in reversed(number.poly.all_coeffs())]))
        return roots[number.index] if number.index < len(roots) else arb.nan()
    if not number.args:
        return _by_mpmath(number)
    return _operation(number, (), False)(())


def real_roots(polynomial: fmpq_poly) -> list[arb]:
    """The distinct real roots in rising order, each in a ball of its own."""
    return sorted((root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()), key=arb.mid)


@lru_cache(maxsize=1024)
def _compiled(expression: sp.Expr, variables: tuple[sp.Symbol, ...], analytic: bool) -> Node:
    if expression in variables:
        return operator.itemgetter(variables.index(expression))
    if not expression.free_symbols.isdisjoint(variables):
        return _operation(expression, variables, analytic)
    if analytic and not is_enclosed(expression):
        raise _NoContinuation
    last: list[Any] = [0, None]

    def constant(_: Sequence[Any]) -> arb:
        if last[0] != (bits := current_bits()):
            last[:] = bits, ball(expression)
        return last[1]

    return constant


def _operation(expression: sp.Expr, variables: tuple[sp.Symbol, ...], analytic: bool) -> Node:
    head = expression.func
    if not analytic and head is sp.Piecewise:
        return _piecewise(expression, variables)
    if not analytic and head is sp.Integral:
        return _integral(expression, variables)
    if not all(isinstance(argument, sp.Expr) for argument in expression.args):
        raise _NoContinuation if analytic else InputError(f"{head.__name__} cannot be evaluated here.")
    parts = [_compiled(argument, variables, analytic) for argument in expression.args]
    if head is sp.Add or head is sp.Mul:
        return reduce(_sum if head is sp.Add else _product, parts)
    function = _function(expression, analytic)
    if len(parts) == 1:
        (inner,) = parts
        return lambda point: function(inner(point))
    return lambda point: function(*[part(point) for part in parts])


def _sum(left: Node, right: Node) -> Node:
    return lambda point: left(point) + right(point)


def _product(left: Node, right: Node) -> Node:
    return lambda point: left(point) * right(point)


def _function(expression: sp.Expr, analytic: bool) -> Callable[..., Any]:
    head = expression.func
    if head is sp.Pow:
        if expression.exp.is_Integer:
            n = int(expression.exp)
            return lambda base, _: base**n if n > 0 else (1 / base) ** -n
        if analytic:
            return lambda base, exponent: acb(base).pow(exponent, analytic=True)
        return lambda base, exponent: base if base.is_zero() and exponent > 0 else base**exponent
    if head in _MEROMORPHIC:
        return operator.methodcaller(_MEROMORPHIC[head])
    if head in _BRANCHED:
        method, cut = _BRANCHED[head]
        if analytic:
            return lambda z: getattr(z, method)() if _avoids_cut(cut(z)) else acb(arb.nan())
        return operator.methodcaller(method)
    if head in _BESSEL and expression.args[0].is_number:
        entire = not analytic or (expression.args[0].is_Integer and head in (sp.besselj, sp.besseli))
        return lambda n, z: getattr(z, _BESSEL[head])(n) if entire or _avoids_cut(z) else acb(arb.nan())
    if analytic:
        raise _NoContinuation
    if head in _REAL_ONLY:
        return _REAL_ONLY[head]
    if isinstance(expression, sp.core.function.AppliedUndef):
        raise InputError(f"The function {head} is not defined. Write it out.")
    return lambda *values: _by_mpmath(head(*map(_as_float, values)))


def _avoids_cut(z: acb) -> bool:
    return bool(z.sqrt(analytic=True).is_finite())


def _as_float(value: arb) -> sp.Expr:
    if not value.is_finite():
        return sp.nan
    return sp.Float(tuple(map(int, value.mid().man_exp())), precision=current_bits())


def _by_mpmath(number: sp.Expr) -> arb:
    value = number.evalf(current_bits() // 3 + 5)
    if not value.is_Number or not value.is_finite:
        return arb.nan()
    centre = ball(sp.Rational(value))
    return widened(centre, centre * power_of_two(4 - current_bits()))


def _piecewise(expression: sp.Piecewise, variables: tuple[sp.Symbol, ...]) -> Node:
    cases = [(_truth(when, variables), _compiled(value, variables, False)) for value, when in expression.args]
    return lambda point: next((value(point) for holds, value in cases if holds(point)), arb.nan())


def _truth(condition: Any, variables: tuple[sp.Symbol, ...]) -> Node:
    if condition in (sp.true, sp.false):
        return lambda _: bool(condition)
    if condition.is_Relational:
        gap, relation = (
            _compiled(condition.lhs - condition.rhs, variables, False),
            _RELATIONS[condition.rel_op],
        )
        return lambda point: relation(0 if (value := gap(point)).contains(0) else value, 0)
    condition = condition.to_nnf(simplify=False)
    parts = [_truth(part, variables) for part in condition.args]
    combine = all if isinstance(condition, sp.And) else any
    return lambda point: combine(part(point) for part in parts)


def _integral(expression: sp.Integral, variables: tuple[sp.Symbol, ...]) -> Node:
    *inner, outermost = expression.limits
    if len(outermost) != 3:
        raise InputError("An integral has no limits. Give both.")
    dummy = sp.Dummy(real=True)
    body = sp.Integral(expression.function, *inner) if inner else expression.function
    integrand = _compiled(body.subs(outermost[0], dummy), (*variables, dummy), False)
    lower, upper = (_compiled(limit, variables, False) for limit in outermost[1:])

    def value(point: Sequence[Any]) -> arb:
        try:
            return integral(lambda x: integrand((*point, x)), lower(point), upper(point))
        except QuadratureFailure:
            return arb.nan()

    return value


def value_or_limit(expression: sp.Expr, variable: sp.Symbol, point: sp.Expr | arb, side: int = 1) -> arb:
    """The value at a point or, for the like of sin(t)/t at 0, the limit from one side; else NaN."""
    function, bits = ball_function(expression, variable), current_bits()
    value = function(point if isinstance(point, arb) else ball(point))
    if value.is_finite():
        return value
    with working_precision(32 * bits):
        place = point.mid() if isinstance(point, arb) else ball(point)
        near, nearer = (function(place + side * power_of_two(-k * bits)) for k in (2, 3))
    gap = abs(near - nearer)
    return widened(nearer, gap) if gap < (1 + abs(near)) * power_of_two(-bits / 2) else arb.nan()
