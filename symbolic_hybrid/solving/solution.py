"""A solution, and the three measures of how good it is."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import arb
from mpmath import mpf

from symbolic_hybrid.arithmetic.balls import log2
from symbolic_hybrid.arithmetic.caching import lazy
from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.numbers import ball_string, midpoint_mpf, sign, to_mpf
from symbolic_hybrid.arithmetic.precision import isolated, working_precision
from symbolic_hybrid.basis import HybridBasis
from symbolic_hybrid.display import Typeset
from symbolic_hybrid.errors import HybridWarning, InputError
from symbolic_hybrid.limits import MAX_MAGNITUDE, whole_number
from symbolic_hybrid.problem import Problem
from symbolic_hybrid.problem.terms import Derivative
from symbolic_hybrid.solving.accuracy.defect import measure_defect, value_at
from symbolic_hybrid.solving.accuracy.estimate import estimate_error
from symbolic_hybrid.solving.accuracy.known_solution import error_at, largest_error
from symbolic_hybrid.solving.exact.exact_roots import ClosedForm
from symbolic_hybrid.solving.newton.certificate import Answer, NoCertificate, certify
from symbolic_hybrid.solving.newton.digits import Confirmed

_LARGE_DEFECT = 0.01  # of the largest term
_MEASURE_BITS = 53


def kept_digits(digits: int) -> int:
    """A few more than were asked for, so that the last of those is proven too."""
    return max(digits, 17) + 3


class Solution(Typeset):
    """A root of the algebraic system, and the function Y^T B(t) that it stands for.

    Three things are kept apart. `certified_radius` is proven, and concerns the root. `defect` is measured, in
    the original equation. `error_estimate` is estimated, against the true solution. Each is computed on first
    use. For a system, whatever belongs to an unknown is a dict by the unknowns' names.
    """

    def __init__(self, problem: Problem, found: Confirmed, digits: int, estimate: arb | None = None) -> None:
        """Solutions are made by `solve`."""
        self.problem, self.digits = problem, digits
        self._root, self._is_multiple = found
        if MAX_MAGNITUDE < abs(log2(self._root.size)) * math.log10(2) < math.inf:
            raise InputError(
                f"The solution's size, {ball_string(self._root.size, 2)}, lies beyond the limit of "
                f"{MAX_MAGNITUDE} powers of ten. Rescale the problem."
            )
        self._closed_form: ClosedForm | None = None
        self._warns = True
        if estimate is not None:
            self.__dict__["error_estimate"] = self._with_rounding(estimate)

    @property
    def r(self) -> int:
        return self._root.grid.r

    @property
    def q(self) -> int:
        return self._root.grid.q

    @property
    def basis(self) -> HybridBasis:
        return HybridBasis(self.r, self.q, self.problem.interval)

    @property
    @isolated
    def coefficients(self) -> Any:
        """Y, as a SymPy column: Floats, or the closed form if the solution was found with `exact=True`."""
        if self._closed_form is not None:
            return self.exact_coefficients
        digits = kept_digits(self.digits)
        # By way of mpf, since SymPy would write a huge integer out as text.
        columns = ([sp.Float(to_mpf(x, digits + 5), digits) for x in Y] for Y in self._decimals)
        return self._by_name(list(map(sp.Matrix, columns)))

    @property
    def exact_coefficients(self) -> Any:
        """Y in closed form, or None."""
        return self._closed_form and self._by_name(self._columns(self._closed_form.entries))

    @property
    @isolated
    def expression(self) -> Any:
        """Y^T B(t), as a SymPy `Piecewise` with one polynomial for each block."""
        basis, variable = self.basis, self.problem.variable
        if self._closed_form is not None:
            return self._by_name(
                [_unexpanded(basis, Y, variable) for Y in self._columns(self._closed_form.entries)]
            )
        # Powers of t cancel each other, so their coefficients need more digits than the values have.
        reach = max(abs(float(ball(end / self._root.grid.width))) for end in basis.interval)
        digits = kept_digits(self.digits) + math.ceil((self.r - 1) * math.log10(8 * reach + 4))
        return self._by_name(
            [_in_floats(basis.expand(Y, variable), variable, digits) for Y in self._decimals]
        )

    @isolated
    def __call__(self, point: Any, derivative: int = 0) -> Any:
        """The value at a point as an `mpf`, or a list of them for a list of points."""
        if isinstance(point, str) or not hasattr(point, "__iter__") or getattr(point, "shape", None) == ():
            return self._by_name(self._values(point, derivative))
        by_point = [self._values(x, derivative) for x in point]
        return self._by_name([[values[u] for values in by_point] for u in range(len(self.problem.unknowns))])

    @isolated
    def error(self, known: Any, point: Any = None) -> Any:
        """The distance from a known solution at a point; without one, the largest over the interval."""
        functions = self.problem._functions(known, "known solution")
        with working_precision(self._root.bits):
            errors = [
                largest_error(self._root, u, f)
                if point is None
                else error_at(self._root, u, f, point_inside(self.problem, point))
                for u, f in enumerate(functions)
            ]
            return self._by_name(
                [to_mpf(self._rounded(error, self._quantum), kept_digits(self.digits)) for error in errors]
            )

    @lazy
    @isolated
    def defect(self) -> mpf:
        """The most by which the solution misses the original equation and its conditions."""
        defect = measure_defect(self._root)
        if defect.relative > _LARGE_DEFECT and self._warns:
            warnings.warn(
                f"The defect is large: at r = {self.r}, q = {self.q} the solution misses the equation or a "
                f"condition by {ball_string(defect.largest, 2)}. Raise r or q before you rely on it.",
                HybridWarning,
                stacklevel=4,
            )
        return midpoint_mpf(defect.largest, _MEASURE_BITS)

    @lazy
    @isolated
    def error_estimate(self) -> mpf | None:
        """The largest error against the true solution, judged by a root with larger r if one is near."""
        estimate = estimate_error(self._root)
        return None if estimate is None else self._with_rounding(estimate)

    @property
    def certified_radius(self) -> mpf | None:
        """Exactly one root of the algebraic system has all its coefficients so near to ours, or else None."""
        return None if self.certificate_failure else to_mpf(self._quantum, 16)

    @lazy
    @isolated
    def certificate_failure(self) -> str | None:
        """Why there is no certified radius."""
        if self._is_multiple:
            return "the root is multiple, or is not isolated"
        try:
            certify(self._root, Answer(self._decimals, self._quantum))
        except NoCertificate as reason:
            return str(reason)
        return None

    def __repr__(self) -> str:
        return (
            f"<Solution for {', '.join(self.problem.unknowns)}: r={self.r}, q={self.q}, digits={self.digits}>"
        )

    @lazy
    def _quantum(self) -> sp.Rational:
        """The last decimal place that is kept. Digits count from the largest coefficient."""
        return _quantum_for(self._root.size, self.digits)

    @lazy
    def _decimals(self) -> list[list[sp.Rational]]:
        """The coefficients of each unknown as they are given out."""
        with working_precision(self._root.bits):
            by_unknown = map(self._root.entries, range(len(self.problem.unknowns)))
            return [[self._rounded(x, self._quantum) for x in entries] for entries in by_unknown]

    def _decimal_values(self, point: Any, order: int = 0) -> list[sp.Rational]:
        root, point = self._root, point_inside(self.problem, point)
        order = whole_number("For this equation, the derivative", order, min(root.model.orders), smallest=0)
        derivatives = [Derivative(u, order) for u in range(len(self.problem.unknowns))]
        with working_precision(root.bits):
            quantum = (
                _quantum_for(max(map(root.scale_of, derivatives)), self.digits) if order else self._quantum
            )
            return [self._rounded(value_at(root, d, point), quantum) for d in derivatives]

    def _values(self, point: Any, order: int) -> list[mpf]:
        return [to_mpf(value, kept_digits(self.digits)) for value in self._decimal_values(point, order)]

    @staticmethod
    def _rounded(value: arb, quantum: sp.Rational) -> sp.Rational:
        return int((value / ball(quantum) + 0.5).mid().floor().mid().unique_fmpz()) * quantum

    def _with_rounding(self, estimate: arb) -> mpf:
        return midpoint_mpf(estimate + self.r * ball(self._quantum), _MEASURE_BITS)

    def _columns(self, entries: Sequence[sp.Expr]) -> list[sp.Matrix]:
        size = self._root.grid.size
        return [sp.Matrix(entries[first : first + size]) for first in range(0, len(entries), size)]

    def _by_name(self, by_unknown: Sequence[Any]) -> Any:
        return (
            by_unknown[0]
            if len(by_unknown) == 1
            else dict(zip(self.problem.unknowns, by_unknown, strict=True))
        )


def point_inside(problem: Problem, point: Any) -> sp.Expr:
    (a, b), point = problem.interval, problem._filled(point)
    if not point.is_number:
        raise InputError(f"{point} is not a number. For a formula, use the solution's expression.")
    for end, outward in ((a, -1), (b, 1)):
        if (side := sign(point - end)) != -outward:
            # A double that was meant as the end, such as math.e, may lie just beyond it.
            if side and sign(outward * (point - end) - abs(end) / 10**15) > 0:
                raise InputError(f"The point {point} lies outside the interval [{a}, {b}].")
            return end
    return point


def _quantum_for(size: arb, digits: int) -> sp.Rational:
    leading = math.floor(log2(size) * math.log10(2)) if size > 0 else 0
    return sp.Integer(10) ** (leading + 1 - kept_digits(digits))


def _in_floats(cases: sp.Expr, variable: sp.Symbol, digits: int) -> sp.Expr:
    def rounded(polynomial: sp.Expr) -> sp.Expr:
        terms = sp.collect(polynomial, variable, evaluate=False).items()
        return sp.Add(*(sp.Float(to_mpf(c, digits), digits) * power for power, c in terms if c != 0))

    return sp.Piecewise(*((rounded(f), when) for f, when in cases.args)) if cases.is_Piecewise else cases


def _unexpanded(basis: HybridBasis, Y: sp.Matrix, variable: sp.Symbol) -> sp.Expr:
    """Radicals are kept whole, as multiplying them out would only lengthen them."""
    names = {x: sp.Dummy() for x in Y if not x.is_Rational}
    return basis.expand([names.get(x, x) for x in Y], variable).xreplace(
        {name: x for x, name in names.items()}
    )
