"""What a name stands for, and how it changes with the convention."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from symbolic_hybrid.basis import HybridBasis
from symbolic_hybrid.basis.catalogue import named_matrix
from symbolic_hybrid.basis.hybrid_basis import basis_of
from symbolic_hybrid.basis.mesh import Mesh
from symbolic_hybrid.validation.conventions import Convention, Index, indices, normaliser
from symbolic_hybrid.validation.symbols import sampled


class Kind(NamedTuple):
    """With N the diagonal matrix of normalisers, a matrix M becomes N^row M N^column when orthonormal."""

    row: int
    column: int | None  # None for a vector
    width: int | None = None  # the power of the block width that it is proportional to, if it is
    one_block: bool = False
    truncated: bool = False  # whether a degree r was dropped from it, which others may keep

    @property
    def is_vector(self) -> bool:
        return self.column is None

    def width_power(self, convention: Convention) -> int:
        """`width` under the convention, since the normalisers hold the width too; 0 if there is none."""
        if self.width is None or convention.normalisation == "legendre":
            return self.width or 0
        return self.width - (self.row + (self.column or 0)) // 2


KINDS = {
    "P": Kind(1, -1, width=1, truncated=True),
    "E": Kind(1, -1, width=1, one_block=True, truncated=True),
    "H": Kind(1, -1, width=1, one_block=True, truncated=True),
    "L": Kind(1, 1, width=1),
    "D": Kind(1, 1, width=1, one_block=True),
    "J": Kind(-1, 1, width=-1),
    "F": Kind(-1, None),
    "K": Kind(-1, -1),
    "C-tilde": Kind(1, -1),
    "S-hat": Kind(-1, None),
    "Y": Kind(-1, None),
}

_ZERO, _FIRST = Fraction(0), Index(0, 0)
_USUAL_INTERVALS = [tuple(sp.Tuple(*ends)) for ends in ((0, 1), (-1, 1), (0, 2), (0, sp.pi), (0, 2 * sp.pi))]

Builder = Callable[[int, int, Convention], sp.Matrix]


@dataclass(frozen=True)
class Subject:
    """`build(r, q, convention)` is the paper's matrix, for blocks of width 1 if `kind.width` is set.

    On a `mesh` of unequal blocks it is the matrix on just those, which no factor turns into another's.
    """

    name: str
    build: Builder
    digits: int  # to which irrational entries are evaluated
    alternatives: Callable[[Convention], Iterable[Convention]] = lambda _: ()  # that need another `build`
    mesh: Mesh | None = None
    _values: dict[Any, Fraction] = field(default_factory=dict, compare=False)
    _entries: dict[int, tuple[sp.Matrix, dict[tuple[int, int], sp.Expr]]] = field(
        default_factory=dict, compare=False
    )

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    def value(self, formula: sp.Expr) -> Fraction:
        if formula not in self._values:
            self._values[formula] = sampled(formula, self.digits)
        return self._values[formula]

    def entries(self, r: int, q: int, convention: Convention) -> dict[tuple[int, int], sp.Expr]:
        """Those that are not 0. Indexing a SymPy matrix is too slow for the search."""
        matrix = self.build(r, q, convention)
        if id(matrix) not in self._entries:
            self._entries[id(matrix)] = matrix, matrix.todok()
        return self._entries[id(matrix)][1]


def operational(name: str, digits: int, mesh: Mesh | None) -> Subject:
    """P, E, H, L, D or J."""
    matrix = cache(lambda r, q: named_matrix(name, basis_of(r, q, (0, q), mesh)))
    return Subject(name, lambda r, q, _: matrix(r, 1 if KINDS[name].one_block else q), digits, mesh=mesh)


def projection(name: str, of: sp.Expr, digits: int, exactly: bool, mesh: Mesh | None) -> Subject:
    """F or K of a formula, or the C-tilde or S-hat of that."""

    @cache
    def matrix(r: int, q: int, interval: Any) -> sp.Matrix:
        return named_matrix(name, basis_of(r, q, interval, mesh), of, None if exactly else digits)

    def elsewhere(stated: Convention) -> list[Convention]:
        return [
            replace(stated, interval=ends)
            for ends in _USUAL_INTERVALS
            if ends != stated.interval and not mesh
        ]

    return Subject(name, lambda r, q, convention: matrix(r, q, convention.interval), digits, elsewhere, mesh)


def product(name: str, given: list[list[sp.Expr]], digits: int, mesh: Mesh | None) -> Subject:
    """C-tilde or S-hat of the user's own C or S, which is in the user's convention too."""

    @cache
    def matrix(r: int, q: int, ordering: str, widths: tuple[sp.Expr, ...] | None) -> sp.Matrix:
        places = sorted((index, i) for i, index in enumerate(indices(r * q, q, ordering)))
        factors = [
            (i, 1 if widths is None else normaliser(index.degree, widths[index.block])) for index, i in places
        ]
        columns = [(0, 1)] if name == "C-tilde" else factors
        return named_matrix(
            name, HybridBasis(r, q), [[given[i][j] * a * b for j, b in columns] for i, a in factors]
        )

    def build(r: int, q: int, convention: Convention) -> sp.Matrix:
        widths = _widths(q, convention, mesh) if convention.normalisation == "orthonormal" else None
        return matrix(r, q, convention.ordering, widths)

    return Subject(name, build, digits, mesh=mesh)


def _widths(q: int, convention: Convention, mesh: Mesh | None) -> tuple[sp.Expr, ...]:
    return tuple(map(mesh.width, range(q))) if mesh else (convention.length / q,) * q


class Expected:
    """The true entries for one r, q and convention, at their places in a table of the user's shape."""

    def __init__(
        self, subject: Subject, shape: tuple[int, int], r: int, q: int, convention: Convention
    ) -> None:
        self.subject, self.r, self.q, self.convention = subject, r, q, convention
        blocks = 1 if subject.kind.one_block else q
        self._axes = [
            indices(count, blocks, convention.ordering) if count >= blocks else [] for count in shape
        ]
        self._degrees = r + convention.extra_degree
        self._entries = subject.entries(self._degrees, q, convention)
        self._is_row = shape[0] == 1
        self._is_vector = subject.kind.is_vector
        widths = _widths(q, convention, subject.mesh)
        self._stretch = sp.S.One if subject.mesh else widths[0] ** (subject.kind.width or 0)
        self._normaliser = cache(lambda index, power: normaliser(index.degree, widths[index.block]) ** power)
        self._value = cache(self._value_of_parts)

    def functions(self, i: int, j: int) -> tuple[Index, ...]:
        """The basis functions of row i and column j; for a vector, the one of that entry."""
        if self._is_vector:
            return (self._axes[self._is_row][i + j],)
        return self._axes[0][i], self._axes[1][j]

    def formula(self, i: int, j: int) -> sp.Expr:
        entry, functions = self._parts(i, j)
        return sp.S.Zero if entry is None else sp.expand_mul(sp.Mul(entry, *self._factors(functions)))

    def value(self, i: int, j: int) -> Fraction:
        entry, functions = self._parts(i, j)
        return _ZERO if entry is None else self._value(entry, functions)

    def _parts(self, i: int, j: int) -> tuple[sp.Expr | None, tuple[Index, Index]]:
        """The paper's entry, and the functions of its row and column. Of equal blocks, the first serves."""
        if self._is_vector:
            row, column = self._axes[self._is_row][i + j], _FIRST
        elif self.convention.transposed:
            row, column = self._axes[1][j], self._axes[0][i]
        else:
            row, column = self._axes[0][i], self._axes[1][j]
        place = (row.block * self._degrees + row.degree, column.block * self._degrees + column.degree)
        if self.subject.mesh is None:
            row, column = Index(0, row.degree), Index(0, column.degree)
        return self._entries.get(place), (row, column)

    def _value_of_parts(self, entry: sp.Expr, functions: tuple[Index, Index]) -> Fraction:
        return math.prod(map(self.subject.value, (entry, *self._factors(functions))), start=Fraction(1))

    def _factors(self, functions: tuple[Index, Index]) -> tuple[sp.Expr, ...]:
        """What the interval and the normalisation multiply the paper's entry by."""
        if self.convention.normalisation == "legendre":
            return (self._stretch,)
        kind = self.subject.kind
        row, column = (
            self._normaliser(*pair) for pair in zip(functions, (kind.row, kind.column or 0), strict=True)
        )
        return self._stretch, row, column
