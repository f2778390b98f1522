"""A convergence study: errors and observed orders over lists of r and q."""

import math
import warnings
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from mpmath import mpf

from symbolic_hybrid.arithmetic.balls import log2
from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.numbers import decimal_string
from symbolic_hybrid.arithmetic.numbers import exact as exact_number
from symbolic_hybrid.arithmetic.precision import isolated
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.display import Typeset
from symbolic_hybrid.errors import HybridWarning, InputError
from symbolic_hybrid.limits import MAX_DIGITS, whole_number
from symbolic_hybrid.problem import Problem
from symbolic_hybrid.scheme.polynomial_system import model_of
from symbolic_hybrid.solving.branches.branch import Branch, NoRoot
from symbolic_hybrid.solving.doubts import rivals_message
from symbolic_hybrid.solving.solution import Solution
from symbolic_hybrid.solving.solve import DEFAULT_DIGITS, checked_grid, on_grid


class ConvergenceRow(NamedTuple):
    r: int
    q: int
    error: mpf | None  # the largest over the interval; None if this basis has no root
    order: float | None  # in q, since the row before


@dataclass(frozen=True)
class ConvergenceStudy(Typeset):
    """If `is_estimated`, no solution was known and the errors are estimates."""

    problem: Problem
    rows: tuple[ConvergenceRow, ...]
    is_estimated: bool

    def __str__(self) -> str:
        lines = [f"{'r':>3} {'q':>5} {'estimate' if self.is_estimated else 'error':>10} {'order':>6}"]
        for r, q, error, order in self.rows:
            shown = (
                "no root" if error is None else f"{Decimal(decimal_string(error, 3)):.2e}" if error else "0"
            )
            lines.append(f"{r:>3} {q:>5} {shown:>10} {'' if order is None else f'{order:.2f}':>6}".rstrip())
        return "\n".join(lines)


@isolated
def convergence(
    problem: Problem,
    r: Any,
    q: Any,
    *,
    known: Any = None,
    digits: int = DEFAULT_DIGITS,
    guess: Any = None,
    factor_order: str = "descending",
) -> ConvergenceStudy:
    """Solve for every r and q of two lists. Errors are against the `known` solution, or else estimated."""
    model, digits = model_of(problem, factor_order), whole_number("digits", digits, MAX_DIGITS)
    rs, qs = ([*dict.fromkeys(x)] if hasattr(x, "__iter__") else [x] for x in (r, q))
    if not (grids := [checked_grid(model, each_r, each_q) for each_r in rs for each_q in qs]):
        raise InputError("A study needs at least one r and one q.")
    if known is not None:
        problem._functions(known, "known solution")
    branch = Branch(model, None if guess is None else problem._functions(guess, "guess"))
    if branch.guide and branch.rivals:
        warnings.warn(rivals_message(branch.guide, branch.rivals), HybridWarning, stacklevel=3)
    rows: list[ConvergenceRow] = []
    for grid in grids:
        report(f"solving at r = {grid.r}, q = {grid.q}")
        try:
            solution = on_grid(problem, branch, grid, digits)
        except NoRoot as failure:
            if grid == grids[-1] and all(row.error is None for row in rows):
                raise failure from None
            rows.append(ConvergenceRow(grid.r, grid.q, None, None))
            continue
        if _is_noise(error := _error(solution, known), solution):
            # The error of a smooth solution falls about as fast as (4 r q)^-r.
            more = min(digits + math.ceil(grid.r * math.log10(4 * grid.size)), MAX_DIGITS)
            solution = on_grid(problem, branch, grid, more)
            error = _error(solution, known)
        rows.append(
            ConvergenceRow(grid.r, grid.q, error, _order(rows[-1], solution, error) if rows else None)
        )
    return ConvergenceStudy(problem, tuple(rows), known is None)


def _is_noise(error: mpf | None, solution: Solution) -> bool:
    """Whether an error is down to the last digits that were computed."""
    return error is not None and bool(exact_number(error) <= 1000 * solution._quantum)


def _error(solution: Solution, known: Any) -> mpf | None:
    errors = solution.error_estimate if known is None else solution.error(known)
    return max(errors.values()) if isinstance(errors, dict) else errors


def _order(before: ConvergenceRow, solution: Solution, error: mpf | None) -> float | None:
    if (
        before.r != solution.r
        or not before.error
        or not error
        or _is_noise(min(before.error, error), solution)
    ):
        return None
    earlier, later = (log2(ball(exact_number(x))) for x in (before.error, error))
    return (earlier - later) / math.log2(solution.q / before.q)
