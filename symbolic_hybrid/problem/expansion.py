"""A SymPy equation multiplied out into terms. What does not fit is refused by name."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_hybrid.analysis.pieces import on_triangle
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.arithmetic.numbers import sign
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.limits import MAX_DEGREE, MAX_DERIVATIVE_ORDER, MAX_TERMS, whole_number
from symbolic_hybrid.notation import format_expression
from symbolic_hybrid.problem.terms import Derivative, Factor, Integral, Sum, Term, Value


@dataclass(frozen=True)
class _Integrand:
    """A derivative at the variable of integration."""

    derivative: Derivative


Product = tuple[Factor | _Integrand, ...]
Polynomial = dict[Product, sp.Expr]  # each product with its coefficient


@dataclass(frozen=True)
class Expansion:
    unknowns: Sequence[str]
    variable: sp.Symbol
    a: sp.Expr
    b: sp.Expr
    dummy: sp.Symbol | None = None  # of the integral that is being read

    def terms(self, equation: sp.Eq) -> Sum:
        """The terms of left side minus right side."""
        right = [(product, -c) for product, c in self._expand(equation.rhs).items()]
        return _merged(_collected([*self._expand(equation.lhs).items(), *right]))

    def _expand(self, f: sp.Expr) -> Polynomial:
        if not f.has(AppliedUndef) and (self.dummy is not None or not self._has_running_integral(f)):
            return self._known(f)
        if f.is_Add:
            return _collected(item for term in f.args for item in self._expand(term).items())
        if f.is_Mul:
            return reduce(_times, map(self._expand, f.args))
        if f.is_Pow and f.exp.is_Integer and f.exp > 0:
            whole_number(f"The power in {_shown(f)}", f.exp, MAX_DEGREE)
            return reduce(_times, [self._expand(f.base)] * int(f.exp))
        if isinstance(f, sp.Integral):
            return self._integral(f)
        if not f.has(AppliedUndef):
            return self._known(f)
        if isinstance(f, AppliedUndef | sp.Derivative | sp.Subs):
            return self._unknown(f)
        if isinstance(f, sp.Piecewise) and not any(when.has(AppliedUndef) for _, when in f.args):
            return self._cases(f)
        cure = " If it is a denominator, multiply through." if f.is_Pow and f.exp.is_negative else ""
        raise InputError(
            f"{_shown(f)} is not polynomial in the unknown. Non-polynomial functions of the unknown are not "
            f"supported.{cure}"
        )

    def _has_running_integral(self, f: sp.Expr) -> bool:
        return any(self.variable in integral.free_symbols for integral in f.atoms(sp.Integral))

    def _known(self, f: sp.Expr) -> Polynomial:
        return _collected([((), f.xreplace({self.variable: T, self.dummy: S}))])

    def _cases(self, f: sp.Piecewise) -> Polynomial:
        by_case = [self._expand(formula) for formula, _ in f.args]
        conditions = [when.xreplace({self.variable: T, self.dummy: S}) for _, when in f.args]
        return _collected(
            (product, sp.Piecewise(*zip((case.get(product, 0) for case in by_case), conditions, strict=True)))
            for product in dict.fromkeys(product for case in by_case for product in case)
        )

    def _unknown(self, f: sp.Expr) -> Polynomial:
        inner = f.expr if isinstance(f, sp.Subs) else f
        call, order = (inner.expr, inner.derivative_count) if inner.is_Derivative else (inner, 0)
        if not isinstance(call, AppliedUndef) or (order and set(inner.variables) != set(call.args)):
            if (carried_out := f.doit(deep=False)) != f:
                return self._expand(carried_out)
            raise InputError(f"{_shown(f)} is not a derivative of an unknown. Carry it out first.")
        if len(call.args) != 1:
            raise InputError(f"{_shown(call)} has several arguments. An unknown is a function of one.")
        point = call.args[0]
        if isinstance(f, sp.Subs):
            point = point.subs(dict(zip(f.variables, f.point, strict=True)))
        order = whole_number("The order of a derivative", order, MAX_DERIVATIVE_ORDER, smallest=0)
        derivative = Derivative(self.unknowns.index(call.name), order)
        if point in (self.dummy, self.variable):
            return {(_Integrand(derivative) if point == self.dummy else derivative,): sp.S.One}
        if point.has(AppliedUndef) or point.free_symbols & {self.variable, self.dummy}:
            raise InputError(
                f"{_shown(f)} has a delayed or changed argument. Delays are not supported: an unknown is "
                "taken at the variable itself or at a fixed point. In a convolution, substitute to move the "
                "shift into the kernel."
            )
        return {(Value(*derivative, self._placed(point, f)),): sp.S.One}

    def _placed(self, point: sp.Expr, context: sp.Expr) -> sp.Expr:
        """The point, which must lie in the interval; an end is returned in the interval's own form."""
        for end in (self.a, self.b):
            if (point - end).is_number and sign(point - end) == 0:
                return end
        if loose := (point - self.a).free_symbols | (self.b - point).free_symbols:
            names = ", ".join(sorted(map(str, loose)))
            raise InputError(
                f"In {_shown(context)}, {_shown(point)} is neither the variable nor a known point of the "
                f"interval. Check the name, or give a value to {names}."
            )
        if sign(point - self.a) < 0 or sign(self.b - point) < 0:
            raise InputError(
                f"In {_shown(context)}, {_shown(point)} lies outside the interval "
                f"[{_shown(self.a)}, {_shown(self.b)}]. Give an interval that holds it."
            )
        return point

    def _integral(self, f: sp.Integral) -> Polynomial:
        limits = f.limits[0][1:]
        nested = self.dummy is not None or len(f.limits) > 1
        moving = any(x != self.variable and x.has(self.variable, AppliedUndef) for x in limits)
        if (nested or moving) and not f.has(AppliedUndef):
            return self._known(f)
        if nested:
            raise InputError(
                f"In {_shown(f)}, one integral lies inside another. Nested integrals are not supported: "
                "exchange their order, or name the inner one as a second unknown."
            )
        if len(limits) != 2:
            raise InputError(f"{_shown(f)} has no limits. Give both.")
        if moving:
            raise InputError(
                f"The limits of an integral are {_shown(limits[0])} and {_shown(limits[1])}. Moving limits "
                f"are not supported: each limit is a constant or {self.variable} itself."
            )
        # int_lower^upper = int_a^upper - int_a^lower, of which each runs to t or has a fixed window.
        running = (limits[1] == self.variable) - (limits[0] == self.variable)
        window = self._window(limits[1], f) - self._window(limits[0], f)
        items = []
        for product, kernel in replace(self, dummy=f.limits[0][0])._expand(f.function).items():
            inside = tuple(factor.derivative for factor in product if isinstance(factor, _Integrand))
            outside = [factor for factor in product if not isinstance(factor, _Integrand)]
            below = on_triangle(kernel, self.a, self.b, True) if running + window != 0 else kernel
            above = on_triangle(kernel, self.a, self.b, False) if window != 0 else kernel
            volterra = -above if running + window == 0 else running * below + window * (below - above)
            items.append(((*outside, Integral(window * above, volterra, inside)), sp.S.One))
        return _collected(items)

    def _window(self, limit: sp.Expr, context: sp.Expr) -> sp.Expr:
        """1 from a up to a constant limit, and 0 beyond."""
        if limit == self.variable or (limit := self._placed(limit, context)) == self.a:
            return sp.S.Zero
        return sp.S.One if limit == self.b else sp.Piecewise((1, limit > S), (0, True))


def _shown(f: sp.Expr) -> str:
    return format_expression(f)[:120]


def _rank(factor: Factor | _Integrand) -> tuple[int, int, int, str]:
    """Higher derivatives come first, which is the order that gives the paper's numbers."""
    if isinstance(factor, Integral):
        return 3, 0, 0, str(factor)
    if isinstance(factor, _Integrand):
        return 0, -factor.derivative.order, factor.derivative.unknown, ""
    return 1 + isinstance(factor, Value), -factor.order, factor.unknown, str(factor[2:])


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    whole_number("The number of terms, multiplied out,", len(left) * len(right), 20 * MAX_TERMS, smallest=0)
    return _collected(
        (tuple(sorted(u + v, key=_rank)) if u and v else u + v, c * d)
        for u, c in left.items()
        for v, d in right.items()
    )


def _collected(items: Iterable[tuple[Product, sp.Expr]]) -> Polynomial:
    shares: dict[Product, list[sp.Expr]] = {}
    for product, c in items:
        degree = sum(len(factor.factors) if isinstance(factor, Integral) else 1 for factor in product)
        whole_number("The degree of the equation in its unknowns", degree, MAX_DEGREE, smallest=0)
        shares.setdefault(product, []).append(c)
    whole_number("The number of terms, multiplied out,", len(shares), MAX_TERMS, smallest=0)
    return {product: total for product, parts in shares.items() if (total := sp.Add(*parts)) != 0}


def _merged(polynomial: Polynomial) -> Sum:
    """A known factor goes into the kernel beside it, and integrals of the same product become one."""
    plain = []
    kernels: dict[tuple[tuple[Factor, ...], tuple[Derivative, ...]], tuple[sp.Expr, sp.Expr]] = {}
    for product, c in polynomial.items():
        factors = tuple(factor for factor in product if not isinstance(factor, _Integrand))
        if factors and isinstance(last := factors[-1], Integral):
            fredholm, volterra = kernels.get(key := (factors[:-1], last.factors), (0, 0))
            kernels[key] = fredholm + c * last.fredholm, volterra + c * last.volterra
        else:
            plain.append(Term(c, factors))
    with_integral = [
        Term(sp.S.One, (*others, Integral(fredholm, volterra, inside)))
        for (others, inside), (fredholm, volterra) in kernels.items()
        if fredholm != 0 or volterra != 0
    ]
    return (*sorted(plain, key=lambda term: not term.factors), *with_integral)
