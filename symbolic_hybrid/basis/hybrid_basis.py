"""The public face of the basis."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symbolic_hybrid.analysis.pieces import on_triangle
from symbolic_hybrid.analysis.singularities import check_function, check_kernel
from symbolic_hybrid.analysis.variables import t
from symbolic_hybrid.arithmetic.precision import isolated
from symbolic_hybrid.basis import arguments
from symbolic_hybrid.basis.fractional_matrix import FractionalMatrix
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.legendre import legendre_polynomial
from symbolic_hybrid.basis.mesh import Mesh
from symbolic_hybrid.basis.projection import decimal_projection, exact_projection
from symbolic_hybrid.display import Typeset
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.limits import (
    MAX_DERIVATIVE_ORDER,
    MAX_DIGITS,
    MAX_MATRIX_SIZE,
    MAX_Q,
    MAX_R,
    MAX_UNKNOWNS,
    whole_number,
)
from symbolic_hybrid.method import hybrid, lemma, operational


class HybridBasis(Typeset):
    """The functions b_km: Legendre polynomials of degree m < r on each of q blocks of an interval.

    The blocks are equal unless the basis comes from `on_edges`. Vectors are ordered by block, then by degree.
    Every result is exact unless `digits` is given.

    >>> HybridBasis(r=2, q=1).project("exp(t)").T
    Matrix([[-1 + E, 9 - 3*E]])
    """

    @isolated
    def __init__(self, r: int, q: int, interval: Any = (0, 1)) -> None:
        r, q = whole_number("r", r, MAX_R), whole_number("q", q, MAX_Q)
        whole_number("r q", r * q, MAX_UNKNOWNS)
        self._grid = Grid.equal(r, q, *arguments.interval_ends(interval))

    @classmethod
    @isolated
    def on_edges(cls, r: int, edges: Any) -> "HybridBasis":
        """The basis on the blocks between rising edges, both ends included: a list, or text with commas.

        >>> HybridBasis.on_edges(1, [0, "1/8", "1/2", 1]).gram_matrix().diagonal()
        Matrix([[1/8, 3/8, 1/2]])
        """
        grid = Grid(whole_number("r", r, MAX_R), arguments.read_mesh(edges))
        whole_number("r q", grid.size, MAX_UNKNOWNS)
        return basis_on(grid)

    @property
    def r(self) -> int:
        return self._grid.r

    @property
    def q(self) -> int:
        return self._grid.q

    @property
    def interval(self) -> tuple[sp.Expr, sp.Expr]:
        return self._grid.a, self._grid.b

    @property
    def edges(self) -> tuple[sp.Expr, ...]:
        """The q + 1 ends of the blocks."""
        return self._grid.mesh.edges

    def __repr__(self) -> str:
        if not self._grid.mesh.is_equal:
            edges = [int(edge) if edge.is_Integer else str(edge) for edge in self.edges]
            return f"HybridBasis.on_edges(r={self.r}, edges={edges})"
        return f"HybridBasis(r={self.r}, q={self.q}, interval={self.interval})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HybridBasis) and self._grid == other._grid

    def __hash__(self) -> int:
        return hash(self._grid)

    @isolated
    def functions(self, variable: sp.Symbol = t) -> sp.Matrix:
        """B(t). Each block holds its left end, and the last holds b too."""
        return sp.Matrix(
            [
                sp.Piecewise((self._polynomial(k, m, variable), self._support(k, variable)), (0, True))
                for k in range(self.q)
                for m in range(self.r)
            ]
        )

    @isolated
    def block_pulses(self, variable: sp.Symbol = t) -> sp.Matrix:
        """The q block-pulse functions b_k(t)."""
        return hybrid.B(1, self._grid.mesh, arguments.expression(variable))

    @isolated
    def expand(self, Y: Any, variable: sp.Symbol = t) -> sp.Expr:
        """Y^T B(t), as one polynomial for each block."""
        Y = arguments.matrix(Y, "Y", self._grid.size, 1)
        polynomials = (
            sp.Add(*(Y[k * self.r + m] * self._polynomial(k, m, variable) for m in range(self.r)))
            for k in range(self.q)
        )
        cases = [
            (sp.collect(sp.expand_mul(p), variable), self._support(k, variable))
            for k, p in enumerate(polynomials)
        ]
        return sp.Piecewise(*cases, (0, True))

    @isolated
    def project(self, f: Any, *, variable: Any = None, digits: int | None = None) -> sp.Matrix:
        """F, for which f(t) = F^T B(t) in the least-squares sense. `f` is a SymPy expression or text."""
        f = arguments.function_of_T(f, variable, self.interval)
        check_function(f, *self.interval)
        if digits is None:
            return sp.Matrix(exact_projection.project(self._grid, f, exact_projection.Integrator()))
        return sp.Matrix(
            decimal_projection.project_decimal(self._grid, f, whole_number("digits", digits, MAX_DIGITS))
        )

    @isolated
    def project_kernel(self, kernel: Any, *, variables: Any = None, digits: int | None = None) -> sp.Matrix:
        """K (or G), for which k(t, s) = B(t)^T K B(s) in the least-squares sense."""
        grid, kernel = self._square_grid(), arguments.kernel_of_T_S(kernel, variables, self.interval)
        check_kernel(on_triangle(kernel, grid.a, grid.b, True), grid.a, grid.b, "below")
        check_kernel(on_triangle(kernel, grid.a, grid.b, False), grid.a, grid.b, "above")
        if digits is None:
            return exact_projection.project_kernel(grid, kernel, exact_projection.Integrator())
        digits = whole_number("digits", digits, MAX_DIGITS)
        return sp.Matrix(
            grid.size, grid.size, decimal_projection.project_kernel_decimal(grid, kernel, digits)
        )

    @isolated
    def integration_matrix(self, *, order: Any = 1, digits: int | None = None) -> sp.Matrix:
        """P, for which int_a^t B = P B(t) once degree r is dropped.

        With an `order`, a positive number or a symbol, it is the matrix of the Riemann-Liouville integral.
        Order 2 projects the repeated integral once, so it is not the square of P.

        >>> HybridBasis(r=1, q=1).integration_matrix(order="1/2")
        Matrix([[4/(3*sqrt(pi))]])
        """
        grid, order = self._square_grid(), arguments.positive_order(order)
        if digits is None:
            return operational.P(self.r, grid.mesh) if order == 1 else FractionalMatrix(grid, order).whole()
        if symbols := sp.Tuple(order, *self.interval).free_symbols:
            name = min(symbol.name for symbol in symbols)
            raise InputError(f"{name} has no value, so there are no digits to give. Give it a value.")
        return FractionalMatrix(grid, order).whole(whole_number("digits", digits, MAX_DIGITS))

    @isolated
    def integration_blocks(self) -> tuple[sp.Matrix, sp.Matrix]:
        """E and H, the blocks of P on and above its diagonal."""
        return operational.E(self.r, self._width()), operational.H(self.r, self._width())

    @isolated
    def gram_matrix(self) -> sp.Matrix:
        """L = int_a^b B B^T."""
        return operational.L(self.r, self._square_grid().mesh)

    @isolated
    def gram_block(self) -> sp.Matrix:
        """D, the diagonal block of L."""
        return operational.D(self.r, self._width())

    @isolated
    def differentiation_matrix(self) -> sp.Matrix:
        """J, the inverse of P^T."""
        return lemma.J(self.r, self._square_grid().mesh)

    @isolated
    def product_matrix(self, C: Any = None) -> sp.Matrix:
        """C-tilde, for which B B^T C = C~ B(t) up to degree r - 1. Without C, in the symbols c_1, c_2, ..."""
        size = self._square_grid().size
        C = [sp.Symbol(f"c_{i + 1}") for i in range(size)] if C is None else arguments.matrix(C, "C", size, 1)
        return operational.tilde(self.r, sp.Matrix(C))

    @isolated
    def quadratic_form(self, S: Any = None) -> sp.Matrix:
        """The row S-hat, for which B^T S B = S^ B(t) up to degree r - 1. Without S, in the symbols s_i_j."""
        r, size = self.r, self._square_grid().size
        if S is not None:
            return operational.hat(r, arguments.matrix(S, "S", size, size))
        diagonal_blocks = ((i, i - i % r + j) for i in range(size) for j in range(r))
        symbols = {(i, j): sp.Symbol(f"s_{i + 1}_{j + 1}") for i, j in diagonal_blocks}
        return operational.hat(r, sp.Matrix.from_dok(size, size, symbols))

    @isolated
    def derivative(self, Y: Any, order: int = 1, initial: Sequence[Any] = ()) -> sp.Matrix:
        """The paper's lemma: the coefficients of y^(order), from those of y and from y(a), y'(a), ..."""
        order = whole_number("order", order, MAX_DERIVATIVE_ORDER, smallest=0)
        if not arguments.is_list(initial) or len(initial) < order:
            raise InputError(f"Derivative {order} needs a list of {order} initial values: y(a), y'(a), ...")
        values = [arguments.expression(value) for value in list(initial)[:order]]
        grid = self._square_grid()
        return lemma.derivative(grid.r, grid.mesh, arguments.matrix(Y, "Y", grid.size, 1), order, values)

    def _width(self) -> sp.Expr:
        if not self._grid.mesh.is_equal:
            raise InputError(
                "E, H and D depend on a block's width, and these blocks are unequal. Ask for P or L, "
                "or give the two edges of one block."
            )
        return self._grid.mesh.width(0)

    def _square_grid(self) -> Grid:
        whole_number("For a whole matrix, r q", self._grid.size, MAX_MATRIX_SIZE)
        return self._grid

    def _polynomial(self, k: int, m: int, variable: sp.Symbol) -> sp.Expr:
        return legendre_polynomial(m, self._grid.mesh.local(k, arguments.expression(variable)))

    def _support(self, k: int, variable: sp.Symbol) -> Any:
        return self._grid.mesh.holds(k, arguments.expression(variable))


def grid_of(basis: HybridBasis) -> Grid:
    """The grid behind a basis, for the library's own use."""
    return basis._grid


def basis_of(r: int, q: int | None, interval: Any, mesh: Mesh | None) -> HybridBasis:
    """The basis on the mesh if the caller gave edges, and else on q equal blocks of the interval."""
    if mesh is not None:
        return HybridBasis.on_edges(r, mesh)
    if q is None:
        raise InputError("The blocks are missing. Give their number q, or their edges.")
    return HybridBasis(r, q, interval)


def basis_on(grid: Grid) -> HybridBasis:
    """The basis in front of a grid, for the library's own use."""
    basis = object.__new__(HybridBasis)
    basis._grid = grid
    return basis
