"""One true solution of a problem, followed from basis to basis."""

from contextlib import suppress

import sympy as sp

from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.kernel_quadrature import RoughKernel
from symbolic_hybrid.errors import InputError, SolveError
from symbolic_hybrid.notation import nearest_name
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.problem.reading import operator_hint
from symbolic_hybrid.solving.accuracy.blow_up import check_bounded, may_blow_up
from symbolic_hybrid.solving.accuracy.consistency import check_start, contradiction, takes_any_start
from symbolic_hybrid.solving.accuracy.grids import aligned_q, first_r
from symbolic_hybrid.solving.accuracy.uniqueness import (
    check_no_free_constant,
    check_unique,
    has_variable_coefficient,
)
from symbolic_hybrid.solving.branches.candidates import follow, scout
from symbolic_hybrid.solving.branches.search import SEARCH_BITS, as_root, search
from symbolic_hybrid.solving.newton.iteration import Converged, NewtonFailure, find_root
from symbolic_hybrid.solving.newton.linearisation import log_determinant
from symbolic_hybrid.solving.root import Root

ROUGH = 1e-3  # last coefficients above this share of the largest call for a closer look
_STRAYED = 0.25
_LARGEST_SEARCH = 200


class NoRoot(SolveError):
    """One basis has no root to give, though the problem may be sound."""


class Branch:
    """Making one runs the checks that do not depend on r and q. `rivals` are other solutions seen."""

    def __init__(self, model: Model, guess: tuple[sp.Expr, ...] | None = None) -> None:
        check_values(model)
        check_start(model)
        check_no_free_constant(model)
        self.model, self.guess = model, guess
        self.rivals: list[Root] = []
        self.guide: Root | None = None
        self._has_scouted, self._is_guide_true = model.is_linear, False
        if model.is_linear:
            if model.is_causal and has_variable_coefficient(model):
                check_bounded(model)
            check_unique(model)
            self._check_linear_conditions()
        elif guess or not model.is_determinate:
            self._scout()

    @property
    def is_hopeless(self) -> bool:
        """Whether a search on several grids has found no root at all."""
        return self._has_scouted and not (self.guide or self.model.is_linear or self.model.is_sure_to_exist)

    def has_strayed(self, root: Root) -> bool:
        """Whether a root is far from the true solution that it should stand for."""
        return bool(self._is_guide_true and self.guide and root.relative_distance(self.guide) > _STRAYED)

    def root_on(self, grid: Grid, bits: int, near: Root | None = None) -> Converged:
        """The root that stands for this solution. `near` is that root on another grid."""
        try:
            found = self._nearest(grid, bits, None if self.model.is_linear else near or self.guide)
        except NewtonFailure:
            check_bounded(self.model)
            if self._has_scouted or not self._scout():
                raise
            found = self._nearest(grid, bits, self.guide)
        if may_blow_up(self.model) and _is_unresolved(found):
            check_bounded(self.model)
        return found

    def failure(self, failure: NewtonFailure, grid: Grid | None) -> NoRoot:
        basis = f"at r = {grid.r}, q = {grid.q}" if grid else "on every basis that was tried"
        if self.model.is_linear:
            return NoRoot(
                f"The algebraic system is singular {basis}, or too ill-conditioned to solve. Try another r "
                "or q; if that fails too, the equations do not determine the solution."
            )
        if self.guide is not None:
            other = self.guide.grid
            cure = f"There is one at r = {other.r}, q = {other.q}. Raise r, or leave r and q to the solver."
        elif self.model.is_sure_to_exist:
            cure = "The blocks may be too wide for this solution, so raise q."
        elif self.model.free_starts and not all(map(self._stands_outside, self.model.starts)):
            cure = "The highest derivative stands only under an integral; give conditions at the left end."
        elif self.guess:
            cure = "The equation may have no real solution; otherwise try another guess."
        else:
            cure = "The equation may have no real solution, or no isolated one; otherwise give a guess."
        cause = "met a singular Jacobian" if failure.singular else "did not converge"
        return NoRoot(f"Newton's method {cause} {basis}, and no real root was found. {cure}")

    def _stands_outside(self, start: Derivative) -> bool:
        local = (d for equation in self.model.equations for term in equation for d in term.local)
        return any(d.unknown == start.unknown and d.order > start.order for d in local)

    def _scout(self) -> bool:
        self._has_scouted = True
        candidates = [
            c for c in scout(self.model, self.guess) if c.is_solution or not self.model.is_sure_to_exist
        ]
        if candidates:
            self.guide, self._is_guide_true = candidates[0].root, candidates[0].is_solution
            self.rivals = [found.root for found in candidates[1:] if found.is_solution and not self.guess]
        return bool(candidates)

    def _nearest(self, grid: Grid, bits: int, guide: Root | None) -> Converged:
        model = self.model
        with working_precision(bits):
            if guide is None and (model.is_linear or model.is_sure_to_exist or not self._has_scouted):
                return find_root(model, grid, None, bits)
            guide = guide or (as_root(model, grid, self.guess) if self.guess else None)
            start, roots = guide.start_on(grid) if guide else None, []
            with suppress(NewtonFailure):
                found = find_root(model, grid, start, bits)
                if guide and found.root.relative_distance(guide) < _STRAYED:
                    return found
                roots.append(found.root)
            if grid.size <= _LARGEST_SEARCH:
                roots += search(model, grid)
            if not roots:
                raise NewtonFailure
            best = min(roots, key=guide.relative_distance if guide else Root.misfit)
            return find_root(model, grid, best.start_on(grid), bits)

    def _check_linear_conditions(self) -> None:
        model = self.model
        if not model.starts or takes_any_start(model):
            return
        grid = Grid.equal(first_r(model, 6), aligned_q(model, 16), model.a, model.b)
        with working_precision(SEARCH_BITS), suppress(NewtonFailure, RoughKernel):
            found = follow(find_root(model, grid, None, SEARCH_BITS).root)
            if found and found.contradicts:
                raise contradiction(found.root, found.contradicts)


def _is_unresolved(found: Converged) -> bool:
    """A huge determinant shows a mode that is too fast for the blocks, though it may not have grown yet."""
    root = found.root
    is_fast = root.model.is_sure_to_exist and log_determinant(found.jacobians) > root.grid.size
    return is_fast or root.roughness() > ROUGH


def check_values(model: Model) -> None:
    if model.parameters:
        name = model.parameters[0].name
        nearest = nearest_name(name, (model.variable, *model.unknowns)) if len(name) > 2 else None
        hint = f"Did you mean {nearest}? If it is a parameter, give" if nearest else "Give"
        raise InputError(
            f"The name {name} is unknown. {hint} it a value: --set {name}=1, or parameters={{'{name}': 1}}."
            + operator_hint(model)
        )
