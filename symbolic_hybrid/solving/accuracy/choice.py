"""The choice of r and q that meets a tolerance."""

import math
from typing import NamedTuple

from flint import arb

from symbolic_hybrid.arithmetic.balls import log2, ratio
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.kernel_quadrature import RoughKernel
from symbolic_hybrid.limits import MAX_DIGITS, MAX_R
from symbolic_hybrid.solving.accuracy.consistency import contradicted, contradiction, takes_any_start
from symbolic_hybrid.solving.accuracy.estimate import estimate, narrower_grid, with_unresolved_data
from symbolic_hybrid.solving.accuracy.grids import aligned_q, comparison_r, first_r, is_affordable
from symbolic_hybrid.solving.branches.branch import Branch
from symbolic_hybrid.solving.newton.digits import first_bits
from symbolic_hybrid.solving.newton.iteration import Converged, NewtonFailure

_UNRESOLVED = 1e-3
_MOST_FAILURES = 7


class Choice(NamedTuple):
    found: Converged
    estimate: arb
    is_met: bool

    @property
    def is_resolved(self) -> bool:
        return ratio(self.estimate, self.found.root.size) < _UNRESOLVED


def choose_basis(branch: Branch, tolerance: arb, digits: int, r: int | None, q: int | None) -> Choice:
    """Raise r while that pays, then halve the blocks. Whichever of r and q is given stays as it is."""
    model, trials = branch.model, _Trials(branch, tolerance, digits)
    wanted_digits = -log2(tolerance) * math.log10(2)
    highest_r = r or (MAX_R if q else _economical_r(wanted_digits))
    degrees, blocks = r or first_r(model, _likely_r(wanted_digits)), q or aligned_q(model)
    may_be_unstable = not (r or q or takes_any_start(model))
    while not trials.are_over(degrees, blocks):
        latest, best = trials.attempt(degrees, blocks), trials.best
        if latest and latest.is_met:
            return latest
        if latest and latest.is_resolved and not r:
            leading_digits = max(log2(latest.found.root.size), 0) * math.log10(2)
            highest_r = max(highest_r, _economical_r(wanted_digits + leading_digits))
        if may_be_unstable and latest and best and best.is_resolved and latest.estimate > 8 * best.estimate:
            # Narrower blocks do harm where the recurrence from block to block is unstable, as for some
            # equations of the first kind.
            q = blocks = best.found.root.grid.q
            highest_r = MAX_R
        if comparison_r(degrees) <= highest_r and (q or (latest and (degrees < 16 or latest.is_resolved))):
            degrees = comparison_r(degrees)
        elif q:
            break
        else:
            blocks *= 2
    if trials.best is None:
        raise trials.failures[-1]
    return trials.best._replace(estimate=with_unresolved_data(trials.best.found.root, trials.best.estimate))


class _Trials:
    def __init__(self, branch: Branch, tolerance: arb, digits: int) -> None:
        self._branch, self._tolerance, self._bits = branch, tolerance, first_bits(digits)
        self._last: Converged | None = None  # the last comparison, which is often the next candidate
        self._has_ripple = False
        self.best: Choice | None = None
        self.failures: list[Exception] = []

    def are_over(self, r: int, q: int) -> bool:
        if (
            len(self.failures) > (0 if self._branch.is_hopeless else _MOST_FAILURES)
            and not self._branch.model.is_sure_to_exist
        ):
            return True
        return bool(self.best or self.failures) and not is_affordable(self._branch.model, r, q)

    def attempt(self, r: int, q: int) -> Choice | None:
        report(f"trying r = {r}, q = {q}")
        try:
            found = self._root(r, q)
            if self._branch.has_strayed(found.root):
                self._last = None
                raise NewtonFailure
            return self._judged(found, self._root(comparison_r(r), q))
        except (NewtonFailure, RoughKernel) as failure:
            self.failures.append(failure)
            return None

    def _judged(self, found: Converged, comparison: Converged) -> Choice:
        finer = comparison.root
        with working_precision(finer.bits):
            if start := contradicted(found.root, finer):
                raise contradiction(finer, start)
            # The tolerance is absolute, but a tiny solution must not pass as 0.
            error, allowed = estimate(found.root, finer), self._tolerance * min(finer.size, arb(1))
            if error <= allowed and (grid := narrower_grid(found, comparison)):
                error = max(error, found.root.distance(self._branch.root_on(grid, finer.bits).root))
            if error <= allowed or self._has_ripple:
                error = with_unresolved_data(found.root, error)
                if not self._has_ripple and error > allowed:
                    self._has_ripple, self.best = True, None
        choice = Choice(found, error, bool(error <= allowed))
        if self.best is None or error < self.best.estimate or not self.best.is_resolved:
            self.best = choice
        if choice.is_resolved and (needed := log2(finer.size) - log2(self._tolerance) + 48) > self._bits:
            self._bits, self._last = min(int(needed) + 32, first_bits(MAX_DIGITS)), None
        return choice

    def _root(self, r: int, q: int) -> Converged:
        model, last = self._branch.model, self._last
        grid = Grid.equal(r, q, model.a, model.b)
        if last is None or last.root.grid != grid:
            near = last.root if last and last.root.roughness() < _UNRESOLVED else None
            last = self._last = self._branch.root_on(grid, self._bits, near)
        return last


def _likely_r(wanted_digits: float) -> int:
    """Where e^t would begin to meet the tolerance; smaller r are rarely worth a try."""
    return next((r for r in range(8, 17, 2) if math.log10(4**r * math.factorial(r)) > wanted_digits), 16)


def _economical_r(wanted_digits: float) -> int:
    """Beyond this, more blocks are the cheaper way to more digits."""
    return min(MAX_R, round(0.4 * wanted_digits) + 14)
