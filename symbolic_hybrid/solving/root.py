"""A root of the algebraic system, as the functions that it stands for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly

from symbolic_hybrid.arithmetic.balls import column, largest
from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.precision import current_bits, isolated, working_precision
from symbolic_hybrid.arithmetic.quadrature import gauss_rule, moment_weights
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.problem.terms import Derivative


@dataclass(frozen=True)
class Start:
    """Where Newton's method begins. A causal problem may give only the first blocks."""

    highest: list[list[arb_mat]]  # by block and unknown
    free_starts: dict[Derivative, arb]
    bits: int = 0  # to which it is a root already


@dataclass(frozen=True, eq=False)
class Root:
    model: Model
    grid: Grid
    bits: int
    expansions: dict[Derivative, list[arb_mat]]  # Y, Y', ..., each by block
    free_starts: dict[Derivative, arb]

    def __reduce__(self) -> tuple[Any, ...]:
        """Balls cannot be pickled, but their midpoints are pairs of integers."""
        expansions = {d: [[_pair(x) for x in Y.entries()] for Y in Ys] for d, Ys in self.expansions.items()}
        starts = {start: _pair(value) for start, value in self.free_starts.items()}
        return _unpickled, (self.model, self.grid, self.bits, expansions, starts)

    def entries(self, unknown: int, order: int = 0) -> list[arb]:
        return [x for Y in self.expansions[Derivative(unknown, order)] for x in Y.entries()]

    def size_of(self, derivative: Derivative) -> arb:
        return largest(self.entries(*derivative))

    @cached_property
    def size(self) -> arb:
        """The largest coefficient of any unknown."""
        return max(self.size_of(Derivative(u, 0)) for u in range(len(self.model.unknowns)))

    def scale_of(self, derivative: Derivative) -> arb:
        """A size for a derivative that does not vanish with it, as that of y'' would for y = t."""
        length = ball(self.grid.b - self.grid.a)
        return max(self.size_of(derivative), (self.size / length**derivative.order).mid())

    def gap(self, start: Derivative, blocks: slice = slice(None)) -> arb:
        """The most by which Y^(i) begins a block away from the value to which Y^(i+1) has integrated it.

        That is the coefficient of p_r that P drops. On the first block it is the miss of y^(i)(a).
        """
        r, above = self.grid.r, self.expansions[Derivative(start.unknown, start.order + 1)][blocks]
        return (largest(Y[r - 1, 0] for Y in above) * ball(self.grid.width) / (2 * (2 * r - 1))).mid()

    def tail(self, derivative: Derivative) -> arb:
        """The largest of the two last coefficients of a block; symmetry can make either vanish."""
        degrees = range(max(self.grid.r - 2, 0), self.grid.r)
        return largest(Y[m, 0] for Y in self.expansions[derivative] for m in degrees)

    def misfit(self) -> float:
        """The largest gap, relative to its function."""
        return max((ratio(self.gap(start), self.scale_of(start)) for start in self.model.starts), default=0.0)

    def roughness(self) -> float:
        """How far the expansions are from being resolved, as a fraction of their size."""
        return max(ratio(self.tail(d), self.scale_of(d)) for d in self.expansions)

    def on(self, grid: Grid, derivative: Derivative) -> list[arb_mat]:
        """An expansion, projected on another grid."""
        Ys = self.expansions[derivative]
        if grid.q == self.grid.q:
            return [column([*Y.entries(), *[0] * grid.r][: grid.r]) for Y in Ys]
        with working_precision(current_bits() + 2 * self.grid.r):
            polynomials = [polynomial(Y) for Y in Ys]

            def value(fraction: arb) -> arb:
                k = min(int(float(fraction) * len(Ys)), len(Ys) - 1)
                return polynomials[k](2 * fraction * len(Ys) - 2 * k - 1)

            return sampled(grid, value)

    def start_on(self, grid: Grid) -> Start:
        by_unknown = [self.on(grid, Derivative(u, order)) for u, order in enumerate(self.model.orders)]
        highest = [list(block) for block in zip(*by_unknown, strict=True)]
        return Start(highest, self.free_starts, self.bits if grid == self.grid else 0)

    def distance(self, other: "Root") -> arb:
        """A bound on the difference of the two roots' functions, on the finer grid; |p_m| <= 1."""
        grid = Grid(max(self.grid.r, other.grid.r), max(self.grid.q, other.grid.q), self.grid.a, self.grid.b)
        unknowns = (Derivative(u, 0) for u in range(len(self.model.unknowns)))
        pairs = (pair for d in unknowns for pair in zip(self.on(grid, d), other.on(grid, d), strict=True))
        return largest(sum(map(abs, (U - V).entries())) for U, V in pairs)

    def relative_distance(self, other: "Root") -> float:
        return ratio(self.distance(other), max(self.size, other.size))


def ratio(part: arb, whole: arb) -> float:
    return 0.0 if part.is_zero() else float(part / whole) if whole > 0 else float("inf")


def polynomial(Y: arb_mat) -> arb_poly:
    """One block's function of x. Its monomials cancel by up to 1.3 bits a degree."""
    return sum((arb_poly(fmpq_poly.legendre_p(m)) * c for m, c in enumerate(Y.entries())), arb_poly())


def sampled(grid: Grid, function: Callable[[arb], arb]) -> list[arb_mat]:
    """The expansion that interpolates a function of the fraction of the interval at Gauss nodes."""
    n = grid.r + grid.r % 2  # an even rule has no node at the centre, where a removable singularity may lie
    weights = moment_weights(n, grid.r, arb(-1), arb(1))
    nodes = [(x + 1) / 2 for x, _ in gauss_rule(n, current_bits())]
    return [
        (weights * column(function((k + x) * fmpq(1, grid.q)) for x in nodes)).mid() for k in range(grid.q)
    ]


def _pair(value: arb) -> tuple[int, ...]:
    return tuple(map(int, value.mid().man_exp()))


@isolated
def _unpickled(
    model: Model,
    grid: Grid,
    bits: int,
    expansions: dict[Derivative, Sequence[Sequence[tuple[int, int]]]],
    starts: dict[Derivative, tuple[int, int]],
) -> Root:
    with working_precision(bits):
        balls = {d: [column(map(arb, Y)) for Y in Ys] for d, Ys in expansions.items()}
        return Root(model, grid, bits, balls, {start: arb(pair) for start, pair in starts.items()})
