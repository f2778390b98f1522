"""The paper's examples, worked again through the same functions that users call."""

import warnings
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic_hybrid.arithmetic.numbers import exact
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.basis import HybridBasis
from symbolic_hybrid.errors import HybridWarning
from symbolic_hybrid.paper.printed import CASES, COARSE, FINE, POINTS, VOLTERRA, Case
from symbolic_hybrid.solving.all_roots import Roots, solve_all
from symbolic_hybrid.solving.error_bound import ErrorBound, error_bound
from symbolic_hybrid.solving.solution import Solution
from symbolic_hybrid.solving.solve import solve

DIGITS = 30
_WORKING_DIGITS = DIGITS + 15  # an error of 5e-8 is to have all its digits too


@dataclass(frozen=True)
class Worked:
    """One case. What the paper gives in closed form is in closed form here."""

    basis: HybridBasis
    K: sp.Matrix
    F: sp.Matrix
    Y0: sp.Matrix
    solution: Solution
    errors: list[sp.Expr]
    theorem: ErrorBound


@dataclass(frozen=True)
class Recomputed:
    cases: dict[Case, Worked]
    roots: dict[Case, Roots]  # all real ones, for Example 1
    projection: sp.Matrix  # of Example 1's solution, at r = 2 and q = 1
    ascending: Solution  # Example 2 with the paper's order of factors


def recompute() -> Recomputed:
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", HybridWarning
        )  # the paper's bases are coarse, and the report shows it
        cases = {case: _worked(case) for case in CASES}
        roots = {
            case: solve_all(case.example.problem(), case.r, case.q, exact=case is COARSE)
            for case in (COARSE, FINE)
        }
        ascending = _solved(VOLTERRA, factor_order="ascending")
    return Recomputed(cases, roots, cases[COARSE].basis.project(COARSE.example.solution), ascending)


def errors_of(solution: Solution, case: Case) -> list[sp.Expr]:
    return [exact(solution.error(case.example.solution, point)) for point in POINTS]


def _solved(case: Case, **options: Any) -> Solution:
    return solve(case.example.problem(), case.r, case.q, digits=_WORKING_DIGITS, **options)


def _worked(case: Case) -> Worked:
    report(f"working {case.name}")
    example, basis = case.example, HybridBasis(case.r, case.q)
    digits = None if case is COARSE else _WORKING_DIGITS
    solution = _solved(case, exact=digits is None)
    return Worked(
        basis,
        basis.project_kernel(example.kernel, digits=digits),
        basis.project(example.forcing, digits=digits),
        basis.project(example.initial),
        solution,
        errors_of(solution, case),
        error_bound(example.solution, solution=solution),
    )
