"""The working precision. FLINT keeps it in one global, so threads take turns and put it back."""

import functools
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from flint import ctx

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_turn = threading.RLock()
_RESTING_BITS = 64


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with `bits` bits, and leave the caller's setting as it was."""
    with _turn:
        callers = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = callers


def isolated(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Shield a public function from the caller's precision and from calls in other threads.

    Exact work needs this too: SymPy changes mpmath's global precision whenever it compares two numbers.
    """

    @functools.wraps(function)
    def shielded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with working_precision(_RESTING_BITS):
            return function(*args, **kwargs)

    return shielded


def current_bits() -> int:
    return int(ctx.prec)


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))
