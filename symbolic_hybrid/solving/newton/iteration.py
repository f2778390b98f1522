"""Damped Newton iteration at one precision: block by block where the problem is causal, else all at once."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from flint import arb, arb_mat

from symbolic_hybrid.arithmetic.balls import column, log2, norm, power_of_two
from symbolic_hybrid.arithmetic.dual import Dual
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.frame import Frame, Known
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.scheme.ball_blocks import BallBlocks
from symbolic_hybrid.scheme.scheme import Scheme
from symbolic_hybrid.solving.newton.linearisation import (
    Cancellation,
    Point,
    Singular,
    block_residual,
    border_of,
    correction,
    on_midpoints,
    residual,
    split,
    whole_border,
)
from symbolic_hybrid.solving.root import Root, Start

# Convergence is quadratic, so a step this far below the root, as a share of the bits, leaves twice that.
_SETTLED = 0.45
_MOST_HALVINGS = 10
_PATIENCE = 40  # steps that may fail to shrink
_CHEAP_BITS = 1000
_MOST_BITS = 2**15


class NewtonFailure(Exception):
    """No root was reached. For a causal problem, `solved` has the blocks before the one that failed."""

    def __init__(self, singular: bool = False) -> None:
        self.singular = singular
        self.solved: list[Frame] = []


class Converged(NamedTuple):
    root: Root
    jacobians: list[arb_mat]


def find_root(model: Model, grid: Grid, start: Start | None, bits: int) -> Converged:
    """Newton's method with at least `bits` bits; from 0 if there is no start."""
    half = bits // 2 + 32
    if not model.is_linear and bits > _CHEAP_BITS and (start is None or start.bits < half - 64):
        # A step doubles the right bits, so only the last needs them all.
        with suppress(NewtonFailure), working_precision(bits):
            start = find_root(model, grid, start, half).root.start_on(grid)
    may_retry = model.is_linear
    while True:
        with working_precision(bits):
            try:
                return newton(Scheme(model, BallBlocks(grid)), start)
            except Cancellation as cancellation:
                if (bits := cancellation.bits) > _MOST_BITS:
                    raise NewtonFailure from None
            except NewtonFailure:
                if not may_retry:
                    raise
                may_retry, bits = False, bits + _CHEAP_BITS // 2  # a pivot such as e^-100 can round to 0


def solved_again(root: Root, grid: Grid, bits: int) -> Converged:
    """The same solution on another grid, or with other bits. A linear problem needs no start."""
    return find_root(root.model, grid, None if root.model.is_linear else root.start_on(grid), bits)


def newton(scheme: Scheme, start: Start | None) -> Converged:
    model, grid = scheme.model, scheme.grid
    if start is None:
        zeros = [[arb_mat(grid.r, 1)] * len(model.unknowns)] * (1 if model.is_causal else grid.q)
        start = Start(zeros, dict.fromkeys(model.free_starts, arb(0)))
    return _marching(scheme, start) if model.is_causal else _all_at_once(scheme, start)


def point_of(scheme: Scheme, start: Start) -> Point:
    return Point(start.highest, whole_border(scheme, start.highest, start.free_starts).mid())


def _all_at_once(scheme: Scheme, start: Start) -> Converged:
    n = len(scheme.model.unknowns)

    def point(parts: list[arb_mat]) -> Point:
        return Point([parts[first : first + n] for first in range(0, len(parts) - 1, n)], parts[-1])

    def evaluate(parts: list[arb_mat]) -> "_Evaluated":
        at = residual(scheme, point(parts))

        def step() -> tuple[list[arb_mat], list[arb_mat]]:
            found = correction(scheme, point(parts), at)
            return found.step.parts(), found.jacobians

        return at.parts(), step

    parts, jacobians = _damped(evaluate, point_of(scheme, start).parts(), _given_size(scheme), scheme)
    starts = dict(zip(scheme.model.free_starts, parts[-1].entries(), strict=False))
    frames = scheme.sweep(point(parts).highest, border_of(scheme, parts[-1]), with_residuals=False).frames
    return Converged(_root(scheme, frames, starts), jacobians)


def _marching(scheme: Scheme, start: Start) -> Converged:
    state, block = scheme.start({}), start.highest[0]
    solved: list[Frame] = []
    jacobians, size = [], _given_size(scheme)
    for k in range(scheme.grid.q):
        report(f"r = {scheme.grid.r}, block {k + 1} of {scheme.grid.q}")
        try:
            block, jacobian = _solved_block(
                scheme, k, start.highest[k] if k < len(start.highest) else block, state, size
            )
        except NewtonFailure as failure:
            failure.solved = solved
            raise
        solved.append(scheme.frame(k, [Dual(W) for W in block], state, {}))
        state = scheme.advance(solved[-1])
        if not scheme.model.is_determinate and scheme.grid.r > 1:
            # Where two branches cross, the slope tells which one continues this block.
            block = [
                column([W[0, 0] + 2 * W[1, 0], W[1, 0], *[arb(0)] * (W.nrows() - 2)]).mid() for W in block
            ]
        jacobians += jacobian
        size = max(size, norm(*block))
    return Converged(_root(scheme, solved, {}), jacobians)


def _solved_block(
    scheme: Scheme, k: int, start: list[arb_mat], state: Known, size: arb
) -> tuple[list[arb_mat], list[arb_mat]]:
    def evaluate(block: list[arb_mat]) -> "_Evaluated":
        R = block_residual(scheme, k, block, state, {})
        return [R.value], lambda: (split(-on_midpoints(R.jacobian, R.value), len(block)), [R.jacobian])

    return _damped(evaluate, start, size, scheme)


# The residual, and a function that gives Newton's step there with the Jacobians it used.
_Evaluated = tuple[list[arb_mat], Callable[[], tuple[list[arb_mat], list[arb_mat]]]]


def _damped(
    evaluate: Callable[[list[arb_mat]], _Evaluated], x: list[arb_mat], size: arb, scheme: Scheme
) -> tuple[list[arb_mat], list[arb_mat]]:
    """A root and the last Jacobians. A step is halved until it lowers the residual."""
    bits, first_length, is_linear = current_bits(), norm(*x), scheme.model.is_linear
    # Continuation has a cheaper cure for a slow start: a shorter stride.
    patience = _PATIENCE if scheme.nonlinear_weight is None else 3
    (R, newton_step), last_length = evaluate(x), float("inf")
    for _ in range(_PATIENCE + 2 * bits):  # a multiple root gains less than a bit a step
        try:
            step, jacobians = newton_step()
        except Singular:
            if not is_linear and _vanishes(R):
                return x, [arb_mat(1, 1)]
            raise NewtonFailure(singular=True) from None
        length, moved = log2(norm(*step)), _moved(x, step, arb(1))
        patience -= length > last_length - 0.3
        if not length < float("inf") or patience < 0:
            break
        if is_linear or length <= log2(max(size, norm(*moved))) - _SETTLED * bits:
            return moved, jacobians
        if (
            size.is_zero()
            and log2(norm(*moved)) < log2(first_length := max(first_length, norm(*x))) - bits / 2
        ):
            # Relative to the root 0, no step is ever small.
            moved = zero if _vanishes(evaluate(zero := [0 * part for part in x])[0]) else moved
        for halvings in range(1, _MOST_HALVINGS + 1):
            lower, next_step = evaluate(moved)
            if norm(*lower) < norm(*R) * (1 - power_of_two(-halvings - 8)):
                break
            moved = _moved(x, step, power_of_two(-halvings))
        else:
            if _vanishes(R):
                return x, jacobians
            break
        x, R, newton_step, last_length = moved, lower, next_step, length
    raise NewtonFailure


def _moved(x: list[arb_mat], step: list[arb_mat], share: arb) -> list[arb_mat]:
    return [(part + share * change).mid() for part, change in zip(x, step, strict=True)]


def _vanishes(R: list[arb_mat]) -> bool:
    """Whether the residual cannot be told from its rounding errors."""
    return all(x.is_finite() and abs(x.mid()) <= 16 * x.rad() for part in R for x in part.entries())


def _given_size(scheme: Scheme) -> arb:
    return norm(column(scheme.blocks.number(value) for _, value in scheme.model.initial))


def _root(scheme: Scheme, frames: list[Frame], starts: dict[Derivative, arb]) -> Root:
    derivatives = (*scheme.model.starts, *scheme.model.highest)
    by_derivative = {d: [frame[d].value.mid() for frame in frames] for d in derivatives}
    return Root(scheme.model, scheme.grid, current_bits(), by_derivative, starts)
