"""Formulas cancel by amounts that are not known beforehand, so the precision rises until they have digits."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from symbolic_hybrid.arithmetic.precision import working_precision

Result = TypeVar("Result")


def at_rising_precision(
    attempt: Callable[[], Result | None], extras: Iterable[int], bits: int = 0
) -> Result | None:
    """The first result of `attempt` that is not None, with each number of extra bits in turn; else None."""
    for extra in extras:
        with working_precision(bits + extra):
            result = attempt()
        if result is not None:
            return result
    return None
