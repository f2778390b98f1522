"""How far a known function can be from the polynomials on a block. Sampling alone would miss a thin peak."""

from collections.abc import Callable

import sympy as sp
from flint import acb, arb

from symbolic_hybrid.analysis.pieces import smooth_pieces
from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.arithmetic.balls import largest, widened
from symbolic_hybrid.arithmetic.functions import ball, ball_function, continuation, estimated_continuation
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision
from symbolic_hybrid.arithmetic.quadrature import gauss_rule

_ELLIPSES = (16, 256, 64, 8, 4, 2)  # the likeliest first

Analytic = Callable[[acb], acb]


class Approximation:
    """Of one smooth formula in T, by polynomials of degree below r.

    A bound need not be less than `enough`.
    """

    def __init__(self, f: sp.Expr, r: int, enough: arb) -> None:
        self._f, self._r, self._enough = f, r, enough

    def bound(self, centre: arb, radius: arb, by_size: bool) -> arb:
        """On |t - centre| <= radius; not finite if a singularity lies on the block or near it.

        With `by_size`, a term that is merely small is let through, however fast it varies.
        """
        total = arb(0)
        for term in sp.Add.make_args(self._f):
            if term.is_polynomial(T) and sp.degree(term, T) < self._r:
                continue
            if (analytic := estimated_continuation(term, T)) is None:
                continue  # Arb lacks this function, so only its projection can show what it hides
            bounds = [self._by_ellipse(analytic, centre, radius, self._r)]
            if by_size and not bounds[0] <= self._enough:
                bounds.append(2 * ball_function(term, T)(widened(centre, radius)).rad())
            total += min(bounds)
        return total

    def sampled(
        self, centre: arb, radius: arb, polynomial: Callable[[arb], arb], depth: int, by_size: bool
    ) -> arb:
        """The distance from a polynomial in t, at nodes between which the function is shown to be smooth.

        The block is bisected towards its singularities, `depth` times at most. Unless `by_size`, the
        distance's slope counts too.
        """
        function, analytic = ball_function(self._f, T), estimated_continuation(self._f, T)
        n, centres, misses = 2 * self._r, [centre], []
        for level in range(depth + 1):
            halves, steepness = [], 1 if by_size else 2**level
            is_last = level == depth or len(centres) > depth  # or it is rough all over, which samples show
            for middle in centres:
                bound = steepness * self._by_ellipse(analytic, middle, radius, n) if analytic else arb(0)
                if bound <= self._enough or is_last:
                    with working_precision(current_bits() + 4 * level):  # as in (t - sin(t)) / t^3
                        points = [(middle + radius * x).mid() for x, _ in gauss_rule(n, 64)]
                        gaps = [gap for t in points if (gap := function(t) - polynomial(t)).is_finite()]
                    misses += [gap.abs_lower() for gap in gaps]
                    misses += [steepness * (gap - gaps[0]).abs_lower() / 2 for gap in gaps]
                else:
                    halves += [middle - radius / 2, middle + radius / 2]
            centres, radius = halves, radius / 2
        return largest(misses)

    def _by_ellipse(self, analytic: Analytic, centre: arb, radius: arb, n: int) -> arb:
        """If |f| <= M on the Bernstein ellipse rho, a polynomial of degree < n is within 2 M rho^(1-n) /
        (rho-1).

        (Trefethen, Approximation Theory and Approximation Practice, Theorem 8.2.)
        """
        best = arb.pos_inf()
        for rho in map(arb, _ELLIPSES):
            reach, height = radius * (rho + 1 / rho) / 2, radius * (rho - 1 / rho) / 2
            size = analytic(acb(widened(centre, reach), widened(arb(0), height)))
            if size.is_finite():
                best = min(best, (2 * size.abs_upper() * rho ** (1 - n) / (rho - 1)).mid())
                if best <= self._enough:
                    break
        return best


def has_singular_end(f: sp.Expr, a: sp.Expr, b: sp.Expr) -> bool:
    for lower, upper, formula in smooth_pieces(f, a, b):
        analytic = continuation(formula, T)
        if analytic and not all(analytic(acb(ball(end))).is_finite() for end in (lower, upper)):
            return True
    return False
