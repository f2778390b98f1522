"""One Newton correction, in work proportional to q.

Each block's correction is solved as an affine function of the border's, which leaves a system the size of the
border: a Schur complement. On midpoints this is Newton's step; on boxes it encloses every Jacobian's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from flint import arb, arb_mat

from symbolic_hybrid.arithmetic.balls import column, largest, log2, norm, selection, stacked
from symbolic_hybrid.arithmetic.dual import Dual
from symbolic_hybrid.arithmetic.precision import current_bits
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.frame import Frame, Known
from symbolic_hybrid.scheme.scheme import Scheme, Sweep
from symbolic_hybrid.solving.newton.linear_systems import Solver, on_boxes, on_midpoints, smoothest


class Cancellation(Exception):
    """Corrections grow so much from block to block that the step needs `bits` bits."""

    def __init__(self, bits: int) -> None:
        self.bits = bits


@dataclass(frozen=True)
class Point:
    """A value for every unknown of the scheme."""

    highest: list[list[arb_mat]]
    border: arb_mat

    def parts(self) -> list[arb_mat]:
        return [*(W for block in self.highest for W in block), self.border]

    def combined(self, other: "Point", operation: Callable[[arb_mat, arb_mat], arb_mat]) -> "Point":
        pairs = zip(self.highest, other.highest, strict=True)
        return Point([list(map(operation, U, V)) for U, V in pairs], operation(self.border, other.border))


class Residual(NamedTuple):
    blocks: list[arb_mat]
    closure: arb_mat
    sweep: Sweep

    def parts(self) -> list[arb_mat]:
        return [*self.blocks, self.closure]


class BlockResidual(NamedTuple):
    value: arb_mat
    jacobian: arb_mat  # by the block's own unknowns
    carried: arb_mat


class Correction(NamedTuple):
    step: Point
    jacobians: list[arb_mat]  # their determinants multiply to that of the whole system
    frames: list[Frame]
    weights: arb_mat  # of the columns of their carried derivatives

    def change_of(self, derivative: Derivative, k: int) -> arb_mat:
        """What the step does to an expansion on block k."""
        Y = self.frames[k][derivative]
        return _or_zero(Y.carried, Y.value.nrows(), self.weights.nrows()) * self.weights


def residual(scheme: Scheme, point: Point) -> Residual:
    border = border_of(scheme, point.border)
    sweep = scheme.sweep(point.highest, border)
    blocks = [stacked([R.value for R in block]) for block in sweep.residuals]
    return Residual(blocks, stacked([R.value for R in scheme.closure(sweep.state, border)]), sweep)


def correction(
    scheme: Scheme,
    point: Point,
    residuals: Sequence[arb_mat],
    closure: arb_mat,
    solve: Solver = on_midpoints,
    is_strict: bool = True,
) -> Correction:
    """The step that takes the residuals of the blocks and of the closure to 0 under the Jacobian at `point`.

    Column 0 of a carried derivative is the change made by the steps of earlier blocks; the others are
    derivatives by the border, and by the blocks that are solved together with it.
    """
    size, columns = point.border.nrows(), carried_columns(scheme)
    ends, on_balls = _deferred_blocks(scheme), solve is on_boxes
    first_column, border = selection(0, 1, columns), border_of(scheme, point.border, columns)
    solve_ends = on_boxes if on_balls else solver_at_ends(scheme, len(ends), is_strict)
    state, affine, jacobians, frames = scheme.start(border), [], [], []
    deferred: list[arb_mat] = []
    for k, block in enumerate(point.highest):
        report(f"Newton's method at r = {scheme.grid.r}, block {k + 1} of {scheme.grid.q}")
        R = block_residual(scheme, k, block, state, border, columns)
        rest = R.carried + residuals[k] * first_column
        if k in ends:
            M = selection(1 + size + len(deferred) * rest.nrows(), rest.nrows(), columns)
            deferred.append(R.jacobian * M + rest)
            jacobians.append(selection(0, rest.nrows(), rest.nrows()))
        else:
            M = -solve(R.jacobian, rest)
            jacobians.append(R.jacobian)
        affine.append(M)
        moving = [Dual(W, carried=part) for W, part in zip(block, split(M, len(block)), strict=True)]
        frames.append(scheme.frame(k, moving, state, border))
        state = scheme.advance(frames[-1])
    step = arb_mat(size, 1)
    if columns > 1:
        if not on_balls:
            _check_growth(affine[-1], affine[0])
        rows = [_or_zero(R.carried, R.value.nrows(), columns) for R in scheme.closure(state, border)]
        C = stacked([stacked(rows) + closure * first_column, *deferred] if size else deferred)
        jacobians.append(schur := C * selection(1, columns - 1, columns).transpose())
        step = -solve_ends(schur, C * first_column.transpose())
    weights = column([arb(1), *step.entries()])
    highest = [split(M * weights, len(scheme.model.unknowns)) for M in affine]
    return Correction(Point(highest, column(step.entries()[:size])), jacobians, frames, weights)


def carried_columns(scheme: Scheme) -> int:
    of_blocks = len(_deferred_blocks(scheme)) * scheme.grid.r * len(scheme.model.unknowns)
    return 1 + sum(scheme.border_sizes.values()) + of_blocks


def _deferred_blocks(scheme: Scheme) -> set[int]:
    """A block that ends at a singular point can have a solution with no start, as t^2 of t y' = 2 y.

    Its own Jacobian is then singular though the whole is not, so it is solved together with the border.
    """
    return {0, scheme.grid.q - 1} if scheme.model.has_vanishing_lead else set()


def solver_at_ends(scheme: Scheme, blocks: int, is_strict: bool = True) -> Solver:
    """For a system whose last unknowns are those of so many blocks at the ends."""
    model = scheme.model
    if not (model.has_vanishing_lead and model.is_linear):
        return on_midpoints
    return partial(smoothest, r=scheme.grid.r, expansions=blocks * len(model.unknowns), is_strict=is_strict)


def block_residual(
    scheme: Scheme, k: int, block: Sequence[arb_mat], state: Known, border: Known, columns: int = 0
) -> BlockResidual:
    """All equations of a block in one column, with their derivative by the block's unknowns."""
    r, size = scheme.grid.r, scheme.grid.r * len(block)
    highest = [Dual(W, selection(u * r, r, size)) for u, W in enumerate(block)]
    residuals = scheme.residuals(scheme.frame(k, highest, state, border))
    return BlockResidual(
        stacked([R.value for R in residuals]),
        stacked([_or_zero(R.own, r, size) for R in residuals]),
        stacked([_or_zero(R.carried, r, columns) for R in residuals]),
    )


def starting_border(free_starts: dict[Derivative, arb]) -> Known:
    return {start: Dual(column([value])) for start, value in free_starts.items()}


def whole_border(scheme: Scheme, highest: list[list[arb_mat]], free_starts: dict[Derivative, arb]) -> arb_mat:
    """The border that agrees with these blocks and starting values, as one column."""
    border = scheme.with_links(highest, starting_border(free_starts))
    return stacked([border[key].value for key in scheme.border_sizes])


def border_of(scheme: Scheme, values: arb_mat, columns: int = 0) -> Known:
    """With `columns`, each part carries its derivative by the border."""
    border: Known = {}
    entries, first = values.entries(), 0
    for key, size in scheme.border_sizes.items():
        slope = selection(1 + first, size, columns) if columns else None
        border[key] = Dual(column(entries[first : first + size]), carried=slope)
        first += size
    return border


def split(matrix: arb_mat, count: int) -> list[arb_mat]:
    rows = matrix.nrows() // count
    return (
        [matrix] if count == 1 else [selection(u * rows, rows, rows * count) * matrix for u in range(count)]
    )


def log_determinant(jacobians: Sequence[arb_mat]) -> float:
    return sum(log2(A.mid().det()) for A in jacobians)


def _or_zero(slope: arb_mat | None, rows: int, columns: int) -> arb_mat:
    return arb_mat(rows, columns) if slope is None else slope


def _check_growth(last: arb_mat, first: arb_mat) -> None:
    """A mode that grows by g bits hides a decaying one 2g bits down, as in shooting."""
    without_step = selection(1, last.ncols() - 1, last.ncols()).transpose()
    end, beginning = (log2(largest([norm(M * without_step), arb(1)])) for M in (last, first))
    if current_bits() < 4 * (growth := max(end, beginning)) < float("inf"):
        raise Cancellation(int(5 * growth))
