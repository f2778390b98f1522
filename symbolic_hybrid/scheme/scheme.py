"""The algebraic system of `method.systems` in its fast form: term by term, and block by block.

Its unknowns are the coefficients of each function's highest derivative, and the *border*: starting values
that no condition gives, and the *links* by which operators read later blocks, such as the moments of a
Fredholm integral. Given the border, a block depends on earlier ones only through the *state*: the current
starting values and the operators' running sums.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from symbolic_hybrid.arithmetic.dual import Dual, Matrix, Number, total
from symbolic_hybrid.basis.blocks import Blocks
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.frame import Frame, Known
from symbolic_hybrid.operators.terms import Operator, Sum
from symbolic_hybrid.problem.model import Model


class Sweep(NamedTuple):
    residuals: list[list[Dual]]  # by block and equation
    frames: list[Frame]
    state: Known  # after the last block


class Scheme:
    def __init__(self, model: Model, blocks: Blocks) -> None:
        self.model, self.blocks = model, blocks
        self.nonlinear_weight: Number | None = None  # continuation raises it from 0 to 1
        self.spare_bits = 0  # of the working precision, which an iterative solve need not reach
        self.initial = {start: Dual(blocks.number(value) * blocks.one) for start, value in model.initial}
        self.links: dict[Hashable, int] = {}
        for operator in model.operators:
            self.links |= operator.links(blocks)
        self.border_sizes: dict[Hashable, int] = dict.fromkeys(model.free_starts, 1)
        self.border_sizes |= self.links

    @property
    def grid(self) -> Grid:
        return self.blocks.grid

    def start(self, border: Known) -> Known:
        """The state at a: Y_0, Y_0', ..."""
        state: Known = {start: self._starting_value(start, border) for start in self.model.starts}
        return state | {("before", start): state[start] for start in self.model.fractional_steps}

    def frame(self, k: int, highest: Sequence[Dual], state: Known, border: Known) -> Frame:
        """Y^(i) = P^T Y^(i+1) + Y_0^(i). The state has Y_0^(i) plus what the H blocks of P add to it."""
        found, E_transposed = self._starting_values(border), self.blocks[k].E_transposed
        found.update(zip(self.model.highest, highest, strict=True))
        frame, fractional = Frame(self.blocks, k, state, border, found), self.model.fractional_steps
        for start in reversed(self.model.starts):
            step = frame[fractional[start]] if start in fractional else found[start.next].mapped(E_transposed)
            found[start] = step + state[start]
        return frame

    def differentiate(self, Ys: Sequence[Sequence[Matrix]], border: Known) -> list[list[Matrix]]:
        """The lemma, Y^(i+1) = J (Y^(i) - Y_0^(i)): the highest derivatives by block, from each Y."""
        by_unknown, starts = [list(Y) for Y in Ys], self.start(border)
        for start in self.model.starts:
            Y, current = by_unknown[start.unknown], starts[start].value
            for k in range(self.grid.q):
                Y[k] = self.blocks.differentiation(k) * (Y[k] + -1 * current)
                current += self.blocks[k].H_transposed * Y[k]
        return [list(block) for block in zip(*by_unknown, strict=True)]

    def residuals(self, frame: Frame) -> list[Dual]:
        """The r coefficients of each equation on a block."""
        return [_sum(equation, frame, self.nonlinear_weight) for equation in self.model.equations]

    def advance(self, frame: Frame) -> Known:
        """The state after a block. It keeps the block itself where a jump from it is to be measured."""
        H_transposed = self.blocks[frame.k].H_transposed
        shares: Known = {start: frame[start.next].mapped(H_transposed) for start in self.model.whole_starts}
        for operator in self.model.operators:
            shares |= operator.shares(frame)
        state = frame.state
        before: Known = {("before", start): frame[start] for start in self.model.fractional_steps}
        return (
            state
            | before
            | {name: state[name] + share if name in state else share for name, share in shares.items()}
        )

    def sweep(self, highest: Iterable[Sequence[Matrix]], border: Known, with_residuals: bool = True) -> Sweep:
        """All blocks in turn."""
        residuals, frames, state = [], [], self.start(border)
        for k, block in enumerate(highest):
            frames.append(frame := self.frame(k, [Dual(W) for W in block], state, border))
            if with_residuals:
                residuals.append(self.residuals(frame))
            state = self.advance(frame)
        return Sweep(residuals, frames, state)

    def with_links(self, highest: Sequence[Sequence[Matrix]], free_starts: Known) -> Known:
        """The whole border: these starting values, and the links that the blocks make of them.

        A link that is nested in another is needed first, so each sweep settles one more level.
        """
        zero = fmpq(0)
        links = {name: Dual(self.blocks.matrix(size, 1, [zero] * size)) for name, size in self.links.items()}
        for _ in range(self.model.link_depth):
            state = self.sweep(highest, free_starts | links, with_residuals=False).state
            links = {name: state[name] for name in self.links}
        return free_starts | links

    def conditions(self, border: Known) -> list[Dual]:
        """The residual of each condition that is not a plain initial one. It is a constant function."""
        frame = Frame(self.blocks, 0, {}, border, self._starting_values(border))
        constant_term = self.blocks.one.transpose()
        return [_sum(condition, frame, None).mapped(constant_term) for condition in self.model.conditions]

    def closure(self, state: Known, border: Known) -> list[Dual]:
        """The equations for the border: the conditions, and that each link is what the blocks made it."""
        return [*self.conditions(border), *(border[name] + state[name].mapped(-1) for name in self.links)]

    def _starting_value(self, start: Derivative, border: Known) -> Dual:
        return self.initial[start] if start in self.initial else border[start].mapped(self.blocks.one)

    def _starting_values(self, border: Known) -> dict[Operator, Dual]:
        """The operators that are y^(i)(a), which the scheme has without reading it from Y^(i)."""
        values = self.model.starting_values.items()
        return {operator: self._starting_value(start, border) for operator, start in values}


def _sum(terms: Sum, frame: Frame, weight: Number | None) -> Dual:
    if weight is None:
        return total([frame.term(term) for term in terms])
    # At weight 0 the nonlinear terms are left out, as they may have no value yet.
    linear = [frame.term(term) for term in terms if term.degree <= 1]
    others = [frame.term(term).mapped(weight) for term in terms if term.degree > 1 and weight > 0]
    return total([Dual(0 * frame.blocks.one), *linear, *others])
