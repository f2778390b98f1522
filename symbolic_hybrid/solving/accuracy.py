"""The error against the true solution: its estimate, and the choice of r and q that meets a tolerance."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import arb

from symbolic_hybrid.arithmetic.balls import largest, log2
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.kernel_quadrature import RoughKernel
from symbolic_hybrid.limits import MAX_Q, MAX_R
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.solving.branch import Branch
from symbolic_hybrid.solving.consistency import contradicted, contradiction
from symbolic_hybrid.solving.digits import first_bits
from symbolic_hybrid.solving.grids import aligned_q, comparison_r, first_r
from symbolic_hybrid.solving.newton import Converged, NewtonFailure, find_root
from symbolic_hybrid.solving.root import Root, ratio

_UNRESOLVED = 1e-3
_MOST_FAILURES = 7


class Choice(NamedTuple):
    found: Converged
    estimate: arb
    is_met: bool


def estimate(root: Root, finer: Root) -> arb:
    """Twice the distance from a root with a larger r, plus what the starting values are missed by."""
    gaps = (root.gap(start, slice(1)) for start in root.model.starts if start.order == 0)
    return (2 * root.distance(finer) + largest(gaps)).mid()


def estimate_error(root: Root) -> arb | None:
    grid = Grid(comparison_r(root.grid.r), root.grid.q, root.grid.a, root.grid.b)
    with working_precision(root.bits):
        try:
            start = None if root.model.is_linear else root.start_on(grid)
            return estimate(root, find_root(root.model, grid, start, root.bits).root)
        except NewtonFailure:
            return None


def choose_basis(branch: Branch, tolerance: arb, digits: int, r: int | None, q: int | None) -> Choice:
    """Raise r while that pays, then halve the blocks. Whichever of r and q is given stays as it is."""
    model, bits = branch.model, first_bits(digits)
    wanted_digits = -log2(tolerance) * math.log10(2)
    highest_r = r or (MAX_R if q else min(MAX_R, round(0.4 * wanted_digits) + 14))
    degrees, blocks = r or first_r(model, _likely_r(wanted_digits)), q or aligned_q(model)
    best: Choice | None = None
    known: Converged | None = None  # the last comparison, which is often the next candidate
    failures: list[Exception] = []
    while _is_affordable(model, degrees, blocks) or not (best or failures):
        report(f"trying r = {degrees}, q = {blocks}")
        grid, finer_grid = (Grid(n, blocks, model.a, model.b) for n in (degrees, comparison_r(degrees)))
        near = known.root if known and known.root.roughness() < _UNRESOLVED else None
        try:
            found = known if known and known.root.grid == grid else branch.root_on(grid, bits, near)
            known = branch.root_on(finer_grid, bits, found.root if found.root.roughness() < 0.1 else None)
        except (NewtonFailure, RoughKernel) as failure:
            failures.append(failure)
            if len(failures) > _MOST_FAILURES or (q and finer_grid.r > highest_r):
                break
            degrees, blocks = (finer_grid.r, blocks) if q else (degrees, 2 * blocks)
            continue
        with working_precision(known.root.bits):
            if start := contradicted(found.root, known.root):
                raise contradiction(known.root, start)
            error, size = estimate(found.root, known.root), known.root.size
        # The tolerance is absolute, but a tiny solution must not pass as 0.
        if error <= tolerance * min(size, arb(1)) or (size.is_zero() and error.is_zero()):
            return Choice(found, error, True)
        if best is None or error < best.estimate or ratio(best.estimate, best.found.root.size) > 0.1:
            best = Choice(found, error, False)
        if (needed := first_bits(math.ceil(wanted_digits + max(log2(size), 0) * math.log10(2)))) > bits:
            bits, known = needed + 64, None
        if finer_grid.r <= highest_r and (q or degrees < 16 or ratio(error, size) < _UNRESOLVED):
            degrees = finer_grid.r
        elif q:
            break
        else:
            blocks *= 2
    if best is None:
        raise failures[-1]
    return best._replace(is_met=bool(best.estimate <= tolerance))


def _likely_r(wanted_digits: float) -> int:
    """Where e^t would begin to meet the tolerance; smaller r are rarely worth a try."""
    rising: Iterator[int] = iter(range(8, 17, 2))
    return next((r for r in rising if math.log10(4**r * math.factorial(r)) > wanted_digits), 16)


def _is_affordable(model: Model, r: int, q: int) -> bool:
    """Whether a basis is solved in some seconds."""
    size = r * len(model.unknowns)
    if not model.is_separable:
        return r * q <= (600 if model.is_causal else 400)
    return q <= MAX_Q and q * max(size, 12) ** 2 <= (300_000 if model.is_linear else 150_000) * (
        1 + (size > 60) * 2
    )
