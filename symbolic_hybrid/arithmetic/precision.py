"""The working precision. FLINT keeps it in one global, so threads take turns and put it back."""

import functools
import math
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from flint import ctx

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_RESTING_BITS = 64


class working_precision:
    """Compute with `bits` bits, or with None as before, and leave the caller's setting as it was.

    Only a thread's outermost use touches the lock, and none acts when it is collected, as a generator
    would. So an inner use may be interrupted anywhere, and the outer one still puts all in order.
    """

    __slots__ = ("_bits", "_callers", "_outermost")
    _turn = threading.Lock()
    _holder: int | None = None

    def __init__(self, bits: int | None) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        thread = threading.get_ident()
        self._outermost = working_precision._holder != thread
        if self._outermost:
            self._turn.acquire()
            working_precision._holder = thread
        self._callers = ctx.prec
        try:
            ctx.prec = self._callers if self._bits is None else self._bits
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._callers
        if self._outermost:
            working_precision._holder = None
            self._turn.release()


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
