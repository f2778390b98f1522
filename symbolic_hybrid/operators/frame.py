"""One block of the scheme, as an operator sees it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from symbolic_hybrid.arithmetic.dual import Dual
from symbolic_hybrid.basis.blocks import Blocks
from symbolic_hybrid.operators.terms import Operator, Term

Known = dict[Hashable, Dual]


@dataclass
class Frame:
    """`state` is the sum of the shares of the blocks before k. `border` has the links: sums over all blocks.

    `found` begins with Y, Y', ... and the starting values, and gains each operator as it is asked for.
    """

    blocks: Blocks
    k: int
    state: Known
    border: Known
    found: dict[Operator, Dual]

    def __getitem__(self, operator: Operator) -> Dual:
        if (coefficients := self.found.get(operator)) is None:
            coefficients = self.found[operator] = operator.on_block(self)
        return coefficients

    def product(self, factors: Sequence[Operator]) -> Dual:
        return self.blocks.product([self[factor] for factor in factors])

    def term(self, term: Term) -> Dual:
        """c u1 ... up has the coefficients C~^T U1~^T ... U(p-1)~^T Up."""
        if not term.factors:
            return Dual(self.blocks.projection(term.coefficient, self.k))
        return self.product(term.factors).mapped(self.blocks.multiplier_of(term.coefficient, self.k))
