"""Problems that have no one solution to approximate, though their algebraic systems may have roots."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import sympy as sp
from flint import arb

from symbolic_hybrid.arithmetic.balls import largest, log2
from symbolic_hybrid.arithmetic.numbers import ball_string, to_float
from symbolic_hybrid.basis.grid import Grid, T
from symbolic_hybrid.basis.kernel_quadrature import RoughKernel
from symbolic_hybrid.errors import SolveError
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.problem.terms import Sum, Term
from symbolic_hybrid.solving.digits import confirm, first_bits
from symbolic_hybrid.solving.grids import aligned_q, first_r, ladder
from symbolic_hybrid.solving.newton import NewtonFailure, find_root

_RESONANCE_BITS = 7  # growth of the response from one grid to the next
_PROBE_R, _PROBE_BITS = 6, 96
_UNRESOLVED = 0.01


@lru_cache(maxsize=32)
def check_unique(model: Model) -> None:
    """Fredholm's alternative, for a linear problem.

    Either every right side has one solution, or the homogeneous problem has a solution of its own. In the
    second case, the response to an arbitrary right side grows without bound as the basis is refined.
    """
    if model.is_causal and not has_variable_coefficient(model):
        return
    driven = _driven(model)
    first = Grid(first_r(model, 8), aligned_q(model, 8), model.a, model.b)
    sizes: list[float] = []
    for grid in (first, *ladder(model, first)):
        try:
            sizes.append(log2(confirm(find_root(driven, grid, None, first_bits(5)), 5).root.size))
        except RoughKernel:
            continue
        except NewtonFailure:
            sizes.append(math.inf)
        if len(sizes) > 1 and abs(sizes[-1] - sizes[-2]) < 0.05:
            return
        if sizes[-2:] == [math.inf] * 2:
            break
    steps = list(pairwise(sizes))[-2:]
    if steps and all(after >= before + _RESONANCE_BITS for before, after in steps):
        raise SolveError(
            "The problem is singular: its solution is not unique, or there is none. Its homogeneous form "
            "has a nonzero solution, such as a constant, of which any multiple can be added; a factor at an "
            "eigenvalue does this, and so do conditions that leave something free. Change the factor or a "
            "condition."
        )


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


@lru_cache(maxsize=32)
def check_bounded(model: Model) -> None:
    """Refuse a causal problem whose solution blows up; a block's equations can have a root beyond the pole.

    The sign of it is that ever narrower blocks all lose the solution, ever larger, at one place.
    """
    if not model.is_causal or (model.is_linear and model.is_explicit):
        return
    sizes: list[arb] = []
    for q in (16, 64, 256, 1024) if model.is_separable else (8, 24, 72):
        try:
            resolved, size = _resolved_blocks(model, Grid(first_r(model, _PROBE_R), q, model.a, model.b))
        except RoughKernel:
            return
        sizes += [size] if resolved else []
        if resolved == q or (len(sizes) == 3 and sizes[2] < 1.5 * sizes[0]):
            return
    if len(sizes) > 1 and sizes[-1] > 3 * sizes[0]:
        place = _roundest(
            *(to_float(model.a + (model.b - model.a) * k / q) for k in (resolved, resolved + 5))
        )
        raise SolveError(
            f"The solution blows up near {model.variable} = {place:g}: it or a derivative passes "
            f"{ball_string(sizes[-1], 2)} there, and grows with every refinement up to q = {q}. Choose an "
            "interval that ends before that point."
        )


def _roundest(low: float, high: float) -> float:
    roundings = (round((low + high) / 2, places) for places in range(-300, 300))
    return next((x for x in roundings if low <= x <= high), low)


def _resolved_blocks(model: Model, grid: Grid) -> tuple[int, arb]:
    """How many blocks are resolved before the first that is not, and the largest coefficient in them."""
    try:
        expansions = find_root(model, grid, None, _PROBE_BITS).root.expansions
        blocks = [[Ys[k] for d, Ys in expansions.items() if model.is_highest(d)] for k in range(grid.q)]
    except NewtonFailure as failure:
        blocks = [[Y.value for d, Y in block.items() if model.is_highest(d)] for block in failure.solved]
    size = arb(0)
    for k, block in enumerate(blocks):
        here = max(size, largest(x for W in block for x in W.entries()))
        if k and largest(x for W in block for x in W.entries()[-2:]) > _UNRESOLVED * here:
            return k, size
        size = here
    return len(blocks), size
