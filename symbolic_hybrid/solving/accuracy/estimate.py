"""The error against the true solution: the distance from a finer root, on blocks that follow all that
matters.
"""

import math
from typing import NamedTuple

from flint import arb

from symbolic_hybrid.arithmetic.balls import largest, log2, power_of_two
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.projection.kernel_quadrature import RoughKernel
from symbolic_hybrid.limits import MAX_R
from symbolic_hybrid.solving.accuracy.adaptation import adapted
from symbolic_hybrid.solving.accuracy.aim import Aim
from symbolic_hybrid.solving.accuracy.grids import comparison_r
from symbolic_hybrid.solving.accuracy.marching import BlowUp
from symbolic_hybrid.solving.accuracy.survey import Survey
from symbolic_hybrid.solving.newton.damping import NewtonFailure
from symbolic_hybrid.solving.root import Root
from symbolic_hybrid.solving.thresholds import FINER_BITS, SPARE_BITS, SURVEY_BITS


class UnknownError(Exception):
    """The error cannot be established. The message says why."""


class Comparison(NamedTuple):
    """A root whose blocks follow the data, the solution and the linearised equation."""

    root: Root
    own_error: arb  # that arises on its blocks
    is_resolved: bool

    def error_of(self, root: Root) -> arb:
        """Twice the distance, which allows for all that the comparison's errors have grown to on the way."""
        with working_precision(max(root.bits, self.root.bits)):
            missed_starts = (root.gap_on(y, 0) for y in root.model.functions if y in root.model.starts)
            return (2 * root.distance(self.root) + self.own_error + largest(missed_starts)).mid()


def comparison(root: Root, survey: Survey, bits: float) -> Comparison:
    """One for a root whose blocks miss by 2^-bits."""
    if not survey.is_followed:
        raise UnknownError("no basis within the limits follows the linearised equation")
    scale = min(root.size, arb(1)) if root.size > 0 else None
    aim = Aim(max(bits + FINER_BITS, SURVEY_BITS), survey.lost_bits + FINER_BITS, scale, survey.raises_r)
    r = max(comparison_r(root.grid.r), min(aim.r, MAX_R), survey.r)
    grid = Grid(r, root.grid.mesh.with_edges(survey.mesh.edges))
    try:
        found, miss, is_resolved = adapted(root.model, grid, aim, survey.root or root)
    except (NewtonFailure, RoughKernel, BlowUp):
        raise UnknownError("a finer basis has no root near this one") from None
    # Data that are differentiated can hide any error in a ripple that no block resolves.
    if not miss.is_finite() or (root.model.is_of_first_kind and not is_resolved):
        raise UnknownError("the data vary too fast for as many blocks as can be solved")
    # The last coefficients of a function that is not smooth fall so slowly that about r of them count.
    amplification = arb(1) if is_resolved else power_of_two(survey.lost_bits)
    return Comparison(found.root, r * miss * amplification, is_resolved)


def estimate(root: Root, survey: Survey, floor: arb) -> arb:
    """For a root on any basis. The comparison is refined until its own error is small beside that of the
    root.

    An error below `floor` is of no interest.
    """
    if root.size.is_zero():
        bits = float(SURVEY_BITS)
    else:
        tails = largest(map(root.tail, root.model.functions))
        bits = log2(root.size) - log2(max(tails, floor))
    while True:
        finer = comparison(root, survey.run(), bits)
        error = finer.error_of(root)
        wanted = max(error * power_of_two(-FINER_BITS / 2), floor)
        if finer.own_error <= wanted or not finer.is_resolved:
            return error
        rest = max(error - finer.own_error, floor)
        bits = max(bits, SURVEY_BITS) + math.ceil(min(log2(finer.own_error / rest), SPARE_BITS)) + FINER_BITS
