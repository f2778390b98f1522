"""Solutions that become infinite inside the interval. A block's equations can have a root beyond the pole."""

from functools import lru_cache

import sympy as sp
from flint import arb

from symbolic_hybrid.arithmetic.balls import largest
from symbolic_hybrid.arithmetic.numbers import ball_string, to_float
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.kernel_quadrature import RoughKernel
from symbolic_hybrid.errors import SolveError
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.solving.accuracy.grids import first_r
from symbolic_hybrid.solving.newton.iteration import NewtonFailure, find_root

_PROBE_R, _PROBE_BITS = 6, 96
_UNRESOLVED = 0.01
_DOUBTFUL_BLOCKS = 5  # after the last that is resolved, one of which holds the pole


def may_blow_up(model: Model) -> bool:
    return model.is_causal and not (model.is_linear and model.is_explicit)


@lru_cache(maxsize=32)
def check_bounded(model: Model) -> None:
    if may_blow_up(model):
        _check_up_to(model, model.b, zooms=2)


def _check_up_to(model: Model, end: sp.Expr, zooms: int) -> None:
    """The sign of a pole is that ever narrower blocks all lose the solution, ever larger, at one place."""
    sizes: list[arb] = []
    for q in (16, 64, 256, 1024) if model.is_separable else (8, 24, 72):
        try:
            resolved, size = _resolved_blocks(
                model, grid := Grid.equal(first_r(model, _PROBE_R), q, model.a, end)
            )
        except RoughKernel:
            return
        sizes += [size] if resolved else []
        if resolved == q or (len(sizes) == 3 and sizes[2] < 1.5 * sizes[0] and resolved > 1):
            return
    if resolved < 16 and zooms and model.is_separable:
        _check_up_to(model, grid.mesh.point(resolved, sp.Integer(2 * _DOUBTFUL_BLOCKS - 1)), zooms - 1)
    elif len(sizes) > 1 and sizes[-1] > 3 * sizes[0]:
        place = _roundest(
            *(to_float(grid.mesh.point(resolved, sp.Integer(x))) for x in (-1, 2 * _DOUBTFUL_BLOCKS - 1))
        )
        at_end = ", close to the interval's end" * (end == model.b and resolved + _DOUBTFUL_BLOCKS > q)
        raise SolveError(
            f"The solution blows up near {model.variable} = {place:g}{at_end}: it or a derivative passes "
            f"{ball_string(sizes[-1], 2)} there, and grows with every refinement. Choose an interval that "
            "ends well before that point."
        )


def _roundest(low: float, high: float) -> float:
    roundings = (round((low + high) / 2, places) for places in range(-300, 300))
    return next((x for x in roundings if low <= x <= high), low)


def _resolved_blocks(model: Model, grid: Grid) -> tuple[int, arb]:
    """How many blocks are resolved before the first that is not, and the largest coefficient in them."""
    try:
        expansions = find_root(model, grid, None, _PROBE_BITS).root.expansions
        blocks = [[expansions[d][k] for d in model.highest] for k in range(grid.q)]
    except NewtonFailure as failure:
        blocks = [[frame[d].value for d in model.highest] for frame in failure.solved]
    size = arb(0)
    for k, block in enumerate(blocks):
        here = max(size, largest(x for W in block for x in W.entries()))
        if k and largest(x for W in block for x in W.entries()[-2:]) > _UNRESOLVED * here:
            return k, size
        size = here
    return len(blocks), size
