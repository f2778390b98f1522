"""How a derivative by the border is held: as a matrix, or as a record of the steps that would compute it."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from flint import arb_mat

from symbolic_hybrid.arithmetic.balls import selection, stacked
from symbolic_hybrid.arithmetic.dual import Matrix


class Columns:
    """Matrices with so many columns."""

    def __init__(self, count: int) -> None:
        self.count = count

    def picking(self, first: int, rows: int) -> Matrix:
        """The derivative of so many of the variables themselves."""
        return selection(first, rows, self.count)

    def stacked(self, parts: Sequence[tuple[Matrix | None, int]]) -> Matrix:
        """Each part comes with its number of rows, as None is zero."""
        return stacked([arb_mat(rows, self.count) if part is None else part for part, rows in parts])

    def solved(self, solve: Callable[[arb_mat, arb_mat], arb_mat], A: arb_mat, B: Matrix) -> Matrix:
        return solve(A, B)


class Tape(Columns):
    """In place of each matrix, a linear map that can be applied to one vector at a time."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._steps: list[Callable[[list[Any]], Any]] = []
        self._results: list[Any] = [None]  # the last vector's entries, and what each step made of them
        self._vector: arb_mat | None = None

    def recorded(self, step: Callable[[list[Any]], Any]) -> Matrix:
        self._steps.append(step)
        return cast(Matrix, _Map(self, len(self._steps)))

    def result(self, place: int, vector: arb_mat) -> arb_mat:
        if vector is not self._vector:
            self._vector, self._results = vector, [vector.entries()]
        results = self._results
        for step in self._steps[len(results) - 1 : place]:
            results.append(step(results))
        return cast(arb_mat, results[place])

    def picking(self, first: int, rows: int) -> Matrix:
        return self.recorded(lambda results: arb_mat(rows, 1, results[0][first : first + rows]))

    def stacked(self, parts: Sequence[tuple[Matrix | None, int]]) -> Matrix:
        places = [(part and cast(_Map, part).place, rows) for part, rows in parts]
        return self.recorded(lambda results: stacked([results[i] if i else arb_mat(n, 1) for i, n in places]))

    def solved(self, solve: Callable[[arb_mat, arb_mat], arb_mat], A: arb_mat, B: Matrix) -> Matrix:
        inverse, place = solve(A, selection(0, A.nrows(), A.nrows())), cast(_Map, B).place
        return self.recorded(lambda results: (inverse * results[place]).mid())


class _Map:
    """As much of a matrix's interface as the scheme uses."""

    __slots__ = ("place", "tape")

    def __init__(self, tape: Tape, place: int) -> None:
        self.tape, self.place = tape, place

    def __add__(self, other: "_Map") -> Matrix:
        i, j = self.place, other.place
        return self.tape.recorded(lambda results: results[i] + results[j])

    def __rmul__(self, factor: Any) -> Matrix:
        i = self.place
        return self.tape.recorded(lambda results: factor * results[i])

    def __mul__(self, vector: arb_mat) -> arb_mat:
        return self.tape.result(self.place, vector)
