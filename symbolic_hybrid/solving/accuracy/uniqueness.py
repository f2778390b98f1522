"""Problems with no one solution to approximate, though their algebraic systems may have roots."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from symbolic_hybrid.analysis.variables import T
from symbolic_hybrid.arithmetic.balls import log2, ratio
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.kernel_quadrature import RoughKernel
from symbolic_hybrid.errors import SolveError
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.terms import Sum, Term
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.solving.accuracy.grids import aligned_q, first_r, q_for_waves
from symbolic_hybrid.solving.newton.digits import confirm, first_bits
from symbolic_hybrid.solving.newton.iteration import NewtonFailure, find_root
from symbolic_hybrid.solving.root import Root

_RESONANCE_BITS = 7  # growth of the response from one grid to the next
_UNBOUNDED_BITS = 130  # a smaller response may only be that of a large solution
_BLURRED, _SHARP = 0.05, 1e-4  # last coefficients, as a share of the largest


def check_no_free_constant(model: Model) -> None:
    factors = {d for term in model.terms() for d in term.all_derivatives()}
    for start in model.free_starts:
        if start.order == 0 and start not in factors:
            raise SolveError(
                f"The solution is not unique, or there is none: only derivatives of {model.name(start)} "
                f"occur, so any constant can be added. Give a condition on {model.name(start)} itself."
            )


@lru_cache(maxsize=32)
def check_unique(model: Model) -> None:
    """Fredholm's alternative, for a linear problem.

    Either every right side has one solution, or the homogeneous problem has a solution of its own. In the
    second case, the response to an arbitrary right side grows without bound as the basis is refined.
    """
    if model.is_causal and not has_variable_coefficient(model):
        return
    driven, (most_q, largest_size) = _driven(model), (64, 1600) if model.is_separable else (8, 200)
    r, q = first_r(model, 8), aligned_q(model, 8)
    q *= q_for_waves(driven, most_q // 2) // q or 1
    sizes: list[float] = []
    while r * q <= largest_size and r <= 64:
        try:
            response = _response(driven, Grid.equal(r, q, model.a, model.b))
        except RoughKernel:
            q *= 2
            continue
        sizes.append(log2(response.size) if response else math.inf)
        blur = _blur(response) if response else 0.0
        if len(sizes) > 1 and abs(sizes[-1] - sizes[-2]) < 0.05 and blur < _BLURRED:
            return
        if _is_resonant(sizes, _UNBOUNDED_BITS if model.is_separable else 0) and blur < _SHARP:
            raise SolveError(
                "The problem is singular: its solution is not unique, or there is none. Its homogeneous form "
                "has a nonzero solution, such as a constant, of which any multiple can be added; a factor "
                "at an eigenvalue does this, and so do conditions that leave something free. Change the "
                "factor or a condition."
            )
        if blur > _SHARP and r >= 12:
            q, r = 2 * q, max(r, 16)
        else:
            r += 4 if r < 16 or not model.is_separable else 8


def _response(driven: Model, grid: Grid) -> Root | None:
    try:
        return confirm(find_root(driven, grid, None, first_bits(5)), 5).root
    except NewtonFailure:
        return None


def _blur(root: Root) -> float:
    """How far the unknowns themselves are from being resolved."""
    with working_precision(root.bits):
        tails = (root.tail(Derivative(u, 0)) for u in range(len(root.model.unknowns)))
        return max(root.misfit(), *(ratio(tail, root.size) for tail in tails))


def _is_resonant(sizes: list[float], least: float) -> bool:
    is_growing = len(sizes) > 2 and all(
        after >= before + _RESONANCE_BITS for before, after in pairwise(sizes[-3:])
    )
    return sizes[-2:] == [math.inf] * 2 or (is_growing and sizes[-1] > least)


def has_variable_coefficient(model: Model) -> bool:
    """Whether a highest derivative may have a coefficient that vanishes somewhere."""
    local = (term for equation in model.equations for term in equation if term.local)
    return not model.is_explicit and any(term.coefficient.has(T) for term in local)


def _driven(model: Model) -> Model:
    x = (T - model.a) / (model.b - model.a)

    def forced(relation: Sum, forcing: sp.Expr) -> Sum:
        return (*(term for term in relation if term.degree), Term(forcing, ()))

    def arbitrary(number: int, equation: Sum) -> sp.Expr:
        # A first-kind equation needs a right side that vanishes where its integral does.
        envelope = 1 if any(term.local for term in equation) else x**4 * (1 - x) ** 4
        return envelope * sp.exp(x * sp.Rational(7 + 3 * number, 11))

    return replace(
        model,
        equations=tuple(
            forced(equation, arbitrary(i, equation)) for i, equation in enumerate(model.equations)
        ),
        conditions=tuple(
            forced(condition, sp.Rational(i + 2, 7)) for i, condition in enumerate(model.conditions)
        ),
        initial=tuple((start, sp.S.Zero) for start, _ in model.initial),
    )
