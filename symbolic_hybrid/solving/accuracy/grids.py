"""Which bases to try: breaks of the data go on block edges, where they cost no accuracy."""

import math
from collections.abc import Iterator

import sympy as sp

from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.arithmetic.functions import ball, ball_function
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.limits import MAX_Q
from symbolic_hybrid.problem.model import Model

_MOST_BLOCKS_TO_ALIGN = 1000


def aligned_q(model: Model, most: int = _MOST_BLOCKS_TO_ALIGN) -> int:
    """The least q that has an edge at as many breaks as can be met with `most` blocks."""
    q = 1
    for point in model.breaks:
        fraction = sp.cancel((point - model.a) / (model.b - model.a))
        if fraction.is_Rational and math.lcm(q, fraction.q) <= most:
            q = math.lcm(q, fraction.q)
    return q


def q_for_waves(model: Model, most: int) -> int:
    """Enough blocks for none to hold much more than one period of a sine or cosine in the data."""
    phases = {wave.args[0] for part in model.known_parts() for wave in part.atoms(sp.sin, sp.cos)}
    a, b = ball(model.a), ball(model.b)
    swings = (
        abs(phase(a, a) - phase(*corner))
        for phase in (ball_function(u, T, S) for u in phases)
        for corner in ((a, b), (b, a), (b, b))
    )
    return max((min(int(float(x.min(8 * most)) / 8) + 1, most) for x in swings if x.is_finite()), default=1)


def first_r(model: Model, least: int) -> int:
    """Even, and comfortably above the order of the equation."""
    return max(least, 2 * (max(model.orders) // 2) + 4)


def ladder(model: Model, grid: Grid) -> Iterator[Grid]:
    """Ever finer grids. r rises by an even step, as J acts differently for odd and for even r."""
    for step in range(1, 5):
        finer = Grid.equal(grid.r + 4 * step, grid.q * 2 ** (step - 1), grid.a, grid.b)
        if step <= 2 or finer.size <= (3000 if model.is_separable else 200):
            yield finer


def comparison_r(r: int) -> int:
    """An r whose solution is so much better that its distance from ours is our error."""
    return r + 2 * max(2, min(r // 6, 8))


def is_affordable(model: Model, r: int, q: int) -> bool:
    """Whether a basis is solved in some seconds."""
    size = r * len(model.unknowns)
    if not model.is_separable:
        return r * q <= (600 if model.is_causal else 400)
    budget = (300_000 if model.is_linear else 150_000) * (3 if size > 60 else 1)
    return q <= MAX_Q and q * max(size, 12) ** 2 <= budget
