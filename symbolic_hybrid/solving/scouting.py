"""Which roots stand for true solutions: those that settle and meet their conditions on finer bases."""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb

from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.basis.grid import Grid, S, T
from symbolic_hybrid.basis.kernel_quadrature import RoughKernel
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.problem.terms import Derivative
from symbolic_hybrid.scheme.scheme import place_on
from symbolic_hybrid.solving.consistency import contradicted, contradiction
from symbolic_hybrid.solving.grids import aligned_q, first_r, ladder
from symbolic_hybrid.solving.newton import NewtonFailure, find_root
from symbolic_hybrid.solving.root import Root, ratio
from symbolic_hybrid.solving.search import SEARCH_BITS, as_root, search, shortened

_SETTLED = 1e-6
_PLAUSIBLE = 1e-2  # a solution that is not smooth settles slowly
_WANDERING = 0.3


class Candidate(NamedTuple):
    root: Root  # on the finest grid that it was followed to
    doubt: float  # the most of its last change, its misfit and its jumps
    contradicts: Derivative | None = None

    @property
    def is_solution(self) -> bool:
        return self.contradicts is None and self.doubt < _PLAUSIBLE


@lru_cache(maxsize=16)
def scout(model: Model, guess: tuple[sp.Expr, ...] | None) -> list[Candidate]:
    """What was found on coarse grids, the best first: true solutions, by nearness to any guess."""
    candidates: list[Candidate] = []
    q = max(aligned_q(model, 16), 2)
    with working_precision(SEARCH_BITS):
        for finer in (1, 4, 16) if model.is_separable else (1, 4):
            if finer > 1 and (q * finer > 48 or any(c.is_solution or c.contradicts for c in candidates)):
                break
            report("looking for solutions")
            grid = Grid(first_r(model, 6), q * finer, model.a, model.b)
            starts = [shortened(model, as_root(model, grid, guess).start_on(grid))] if guess else []
            try:
                roots = search(model, grid, starts, shapes=2 if finer == 1 else 1)
            except RoughKernel:
                continue
            candidates += filter(None, map(follow, roots))
        solutions: list[Candidate] = []
        for found in (candidate for candidate in candidates if candidate.is_solution):
            if all(_differ(found, known) for known in solutions):
                solutions.append(found)
        if guess:
            solutions.sort(
                key=lambda found: float(found.root.distance(as_root(model, found.root.grid, guess)))
            )
    wrong = sorted((candidate for candidate in candidates if candidate.contradicts), key=lambda c: c.doubt)
    if not solutions and wrong and wrong[0].contradicts:
        raise contradiction(wrong[0].root, wrong[0].contradicts)
    return solutions or sorted(candidates, key=lambda candidate: candidate.doubt)


def follow(root: Root) -> Candidate | None:
    """Refine a root until it is clear what it is. An artefact of the basis wanders or disappears."""
    model, change, doubt = root.model, 0.0, None
    for grid in ladder(model, root.grid):
        try:
            finer = find_root(model, grid, None if model.is_linear else root.start_on(grid), SEARCH_BITS).root
        except NewtonFailure:
            return None
        earlier_change, change = change, finer.relative_distance(root)
        doubt = max(change, finer.misfit(), _jump(finer))
        if start := contradicted(root, finer):
            return Candidate(finer, doubt, start)
        root = finer
        if doubt < _SETTLED or min(change, earlier_change) > _WANDERING:
            break
    return None if doubt is None else Candidate(root, doubt)


def _jump(root: Root) -> float:
    """The largest jump at a block edge where the data have none.

    Each block of y'^2 = f can take either sign, but only a root that keeps one stands for a solution.
    """
    model, grid = root.model, root.grid
    broken = {place_on(grid, point)[0] for variable in (T, S) for point in model.breaks(variable)}
    edges = [k for k in range(1, grid.q) if not broken & {k, k - 1}]
    jumps, scales = [0.0], {derivative: root.scale_of(derivative) for derivative in root.expansions}
    for derivative, Ys in root.expansions.items():
        for k in edges:
            end = sum(Ys[k - 1].entries(), arb(0))
            beginning = sum(x * (-1) ** m for m, x in enumerate(Ys[k].entries()))
            jumps.append(ratio(abs(end - beginning).mid(), scales[derivative]))
    return max(jumps)


def _differ(one: Candidate, other: Candidate) -> bool:
    return one.root.relative_distance(other.root) > 10 * max(one.doubt, other.doubt, _SETTLED)
