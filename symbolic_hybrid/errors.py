"""What the library raises and warns of. Each message names the cause and, where there is one, the cure."""

from typing import Any


class HybridError(Exception):
    """The base of every error that symbolic_hybrid raises."""


class InputError(HybridError, ValueError):
    """The input is malformed, contradicts itself, passes a limit or lies outside the supported class."""


class SolveError(HybridError):
    """The input is sound but the answer is no: no root, no unique solution, no closed form.

    If a root was found, though not as it was asked for, `solution` has it.
    """

    def __init__(self, message: str, solution: Any = None) -> None:
        super().__init__(message)
        self.solution = solution


class ToleranceError(SolveError):
    """The tolerance is out of reach; `solution` is the best that was found."""


class HybridWarning(UserWarning):
    """An answer was returned, but it needs a second look."""
