"""The scheme in exact numbers, with the paper's own unknowns: the entries of Y."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import sympy as sp

from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.exact_projection import Integrator, project, smooth_kernel_blocks
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.scheme.blocks import Blocks
from symbolic_hybrid.scheme.number_ring import NumberRing
from symbolic_hybrid.scheme.polynomials import Polynomial, PolynomialMatrix, TooLarge
from symbolic_hybrid.scheme.scheme import Known, Scheme
from symbolic_hybrid.scheme.series import Matrix, Series

_MOST_UNKNOWNS = 512


class _ExactBlocks(Blocks):
    """Until it has a ring, it notes the constants that the scheme asks for and answers with 0.

    The ring's generators depend on all of them, so the scheme is built once to list them and once in earnest.
    """

    def __init__(self, grid: Grid) -> None:
        integrate = Integrator()
        self._project = cache(lambda f: project(grid, f, integrate))
        self._project_kernel = cache(lambda kernel: cache(smooth_kernel_blocks(grid, kernel, integrate)))
        self._constants: list[sp.Expr] | None = []
        self.ring = NumberRing([], 1)
        super().__init__(grid)

    def with_unknowns(self, count: int) -> "_ExactBlocks":
        self.ring, self._constants = NumberRing(self._constants or [], count), None
        vars(self).pop("_triple_products", None)
        super().__init__(self.grid)
        return self

    def matrix(self, rows: int, columns: int, entries: Sequence[Any]) -> PolynomialMatrix:
        return PolynomialMatrix(rows, columns, [self.ring.constant(0) + x for x in entries])

    def number(self, constant: sp.Expr) -> Polynomial:
        if self._constants is None:
            return self.ring.encode(constant)
        self._constants.append(constant)
        return self.ring.constant(0)

    def coefficients(self, f: sp.Expr) -> list[Polynomial]:
        return list(map(self.number, self._project(f)))

    def kernel_blocks(self, kernel: sp.Expr) -> Callable[[int, int], PolynomialMatrix]:
        r, block = self.grid.r, self._project_kernel(kernel)
        return lambda k, l: self.matrix(r, r, list(map(self.number, block(k, l))))


class ExactSystem:
    """The ring's variables are the entries of each Y, the free starting values, the links and a spare."""

    def __init__(self, model: Model, grid: Grid, is_symbolic: bool = True) -> None:
        self.model, self.grid = model, grid
        self.size = len(model.unknowns) * grid.size + len(model.free_starts)  # without the links
        if is_symbolic and self.size > _MOST_UNKNOWNS:
            raise TooLarge
        blocks = _ExactBlocks(grid)
        links = sum(Scheme(model, blocks).links.values())
        self._scheme = Scheme(model, blocks.with_unknowns(self.size + links + 1 if is_symbolic else 1))
        self.ring = blocks.ring

    def equations(self, values: Sequence[Polynomial]) -> list[Polynomial]:
        """The residuals, by equation, block and degree, and then those of the conditions.

        If `values` goes on to the links, their equations follow. Otherwise the links are written out.
        """
        scheme, model, r = self._scheme, self.model, self.grid.r
        remaining = iter(values)

        def column(size: int) -> Matrix:
            return scheme.blocks.matrix(size, 1, [next(remaining) for _ in range(size)])

        Ys = [[column(r) for _ in range(self.grid.q)] for _ in model.unknowns]
        border: Known = {start: Series(column(1)) for start in model.free_starts}
        highest = scheme.differentiate(Ys, border)
        has_links = len(values) > self.size
        if has_links:
            border |= {key: Series(column(size)) for key, size in scheme.links.items()}
        else:
            border = scheme.with_links(highest, border)
        sweep = scheme.sweep(highest, border)
        by_equation = [block[i] for i in range(len(model.equations)) for block in sweep.residuals]
        closure = scheme.closure(sweep.state, border) if has_links else scheme.conditions(border)
        return [p for residual in (*by_equation, *closure) for p in residual.value.entries()]
