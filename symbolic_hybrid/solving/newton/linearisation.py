"""One Newton correction, in work proportional to q.

Each block's correction is solved as an affine function of the border's, which leaves a system the size of the
border: a Schur complement. On midpoints this is Newton's step; on boxes it encloses every Jacobian's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat

from symbolic_hybrid.arithmetic.balls import column, largest, log2, norm
from symbolic_hybrid.arithmetic.dual import Dual
from symbolic_hybrid.arithmetic.precision import current_bits
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.frame import Known
from symbolic_hybrid.scheme.scheme import Scheme, Sweep

Solver = Callable[[arb_mat, arb_mat], arb_mat]


class Singular(Exception):
    """A Jacobian could not be inverted."""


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


def on_midpoints(A: arb_mat, B: arb_mat) -> arb_mat:
    try:
        return A.solve(B, algorithm="approx")
    except ZeroDivisionError:
        raise Singular from None


def on_boxes(A: arb_mat, B: arb_mat) -> arb_mat:
    try:
        return A.solve(B, algorithm="precond")
    except ZeroDivisionError:
        raise Singular from None


def residual(scheme: Scheme, point: Point) -> Residual:
    border = border_of(scheme, point.border)
    sweep = scheme.sweep(point.highest, border)
    blocks = [stacked([R.value for R in block]) for block in sweep.residuals]
    return Residual(blocks, stacked([R.value for R in scheme.closure(sweep.state, border)]), sweep)


def correction(scheme: Scheme, point: Point, at: Residual, solve: Solver = on_midpoints) -> Correction:
    """The step that takes `at` to 0 under the Jacobian at `point`.

    Column 0 of a carried derivative is the change made by the steps of earlier blocks; the others are
    derivatives by the border.
    """
    size = point.border.nrows()
    first_column, border = selection(0, 1, 1 + size), border_of(scheme, point.border, varying=True)
    state, affine, jacobians = scheme.start(border), [], []
    for k, block in enumerate(point.highest):
        report(f"Newton's method at r = {scheme.grid.r}, block {k + 1} of {scheme.grid.q}")
        R = block_residual(scheme, k, block, state, border, 1 + size)
        jacobians.append(R.jacobian)
        affine.append(M := -solve(R.jacobian, R.carried + at.blocks[k] * first_column))
        moving = [Dual(W, carried=part) for W, part in zip(block, split(M, len(block)), strict=True)]
        state = scheme.advance(scheme.frame(k, moving, state, border))
    step = arb_mat(size, 1)
    if size:
        if solve is on_midpoints:
            _check_growth(affine[-1], affine[0])
        C = stacked([_or_zero(R.carried, R.value.nrows(), 1 + size) for R in scheme.closure(state, border)])
        jacobians.append(schur := C * selection(1, size, 1 + size).transpose())
        step = -solve(schur, at.closure + C * first_column.transpose())
    weights = column([arb(1), *step.entries()])
    return Correction(
        Point([split(M * weights, len(scheme.model.unknowns)) for M in affine], step), jacobians
    )


def block_residual(
    scheme: Scheme, k: int, block: Sequence[arb_mat], state: Known, border: Known, carried_columns: int = 0
) -> BlockResidual:
    """All equations of a block in one column, with their derivative by the block's unknowns."""
    r, size = scheme.grid.r, scheme.grid.r * len(block)
    highest = [Dual(W, selection(u * r, r, size)) for u, W in enumerate(block)]
    residuals = scheme.residuals(scheme.frame(k, highest, state, border))
    return BlockResidual(
        stacked([R.value for R in residuals]),
        stacked([_or_zero(R.own, r, size) for R in residuals]),
        stacked([_or_zero(R.carried, r, carried_columns) for R in residuals]),
    )


def starting_border(free_starts: dict[Derivative, arb]) -> Known:
    return {start: Dual(column([value])) for start, value in free_starts.items()}


def whole_border(scheme: Scheme, highest: list[list[arb_mat]], free_starts: dict[Derivative, arb]) -> arb_mat:
    """The border that agrees with these blocks and starting values, as one column."""
    border = scheme.with_links(highest, starting_border(free_starts))
    return stacked([border[key].value for key in scheme.border_sizes])


def border_of(scheme: Scheme, values: arb_mat, varying: bool = False) -> Known:
    border: Known = {}
    entries, first = values.entries(), 0
    for key, size in scheme.border_sizes.items():
        slope = selection(1 + first, size, 1 + len(entries)) if varying else None
        border[key] = Dual(column(entries[first : first + size]), carried=slope)
        first += size
    return border


@lru_cache(maxsize=32)
def selection(first: int, rows: int, columns: int) -> arb_mat:
    """The matrix that picks `rows` entries, from `first` on."""
    matrix = arb_mat(rows, columns)
    for i in range(rows):
        matrix[i, first + i] = 1
    return matrix


def stacked(parts: Sequence[arb_mat]) -> arb_mat:
    if len(parts) == 1:
        return parts[0]
    rows, columns = sum(part.nrows() for part in parts), parts[0].ncols() if parts else 1
    return arb_mat(rows, columns, [x for part in parts for x in part.entries()])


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
