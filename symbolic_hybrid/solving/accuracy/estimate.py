"""The error against the true solution, judged from roots on finer bases."""

import math
from dataclasses import replace

from flint import arb

from symbolic_hybrid.arithmetic.balls import largest, log2
from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.solving.accuracy.defect import measure_defect
from symbolic_hybrid.solving.accuracy.grids import comparison_r, is_affordable
from symbolic_hybrid.solving.newton.iteration import Converged, NewtonFailure, solved_again
from symbolic_hybrid.solving.newton.linearisation import log_determinant
from symbolic_hybrid.solving.root import Root

_SLOWEST = 32  # the finer root's error is taken to be at most so many times its distance from ours


def estimate_error(root: Root) -> arb | None:
    grid, bits = root.grid, root.bits
    with working_precision(bits):
        try:
            finer = solved_again(root, replace(grid, r=comparison_r(grid.r)), bits)
            error = estimate(root, finer.root)
            if root.model.is_sure_to_exist and (
                narrow := narrower_grid(solved_again(root, grid, bits), finer)
            ):
                error = max(error, root.distance(solved_again(root, narrow, bits).root))
        except NewtonFailure:
            return None
        return with_unresolved_data(root, error)


def estimate(root: Root, finer: Root) -> arb:
    """The distance from a root with a larger r, that root's own error, and the starting values' miss."""
    gaps = (root.gap_on(start, 0) for start in root.model.starts if start.order == 0)
    distance = root.distance(finer)
    remainder = largest(_remainder(root, finer, u) for u in range(len(root.model.unknowns)))
    return (distance + min(max(distance, 2 * remainder), _SLOWEST * distance).mid() + largest(gaps)).mid()


def _remainder(root: Root, finer: Root, unknown: int) -> arb:
    """What the finer root leaves out, if its coefficients go on falling as n^-p. For sqrt(t), p is only 2."""
    before, after = (each.tail(Derivative(unknown, 0)) for each in (root, finer))
    if before.is_zero() or after.is_zero():
        return arb(0)
    p = (log2(before) - log2(after)) / math.log2(finer.grid.r / root.grid.r)
    return after * finer.grid.r / max(p - 1, 0.1)


def with_unresolved_data(root: Root, error: arb) -> arb:
    """A ripple far finer than a block hardly shows in any coefficient, but it does in the defect.

    Integration damps it, so this concerns only equations with no derivative.
    """
    return error if any(root.model.orders) else max(error, measure_defect(root).least_error)


def narrower_grid(found: Converged, finer: Converged) -> Grid | None:
    """Blocks on which to look again, if a small part of the solution could grow faster than these can follow.

    A larger r does not show that. But while a block follows every mode, its Jacobian's determinant is
    moderate and hardly depends on r, apart from the leading coefficients.
    """
    model, grid = found.root.model, found.root.grid
    if not model.is_sure_to_exist:
        return None
    leading = sum(log2(ball(term.coefficient)) for terms in model.leading_terms for term in terms)
    before, after = (log_determinant(x.jacobians) / grid.q - leading * x.root.grid.r for x in (found, finer))
    if abs(after - before) < 1 and abs(before) < grid.r:
        return None
    q = next((grid.q * k for k in (64, 16, 4) if is_affordable(model, grid.r, 2 * grid.q * k)), None)
    return Grid.equal(grid.r, q, grid.a, grid.b) if q else None
