"""A time limit for SymPy algorithms that have none."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from mpmath import mp

Result = TypeVar("Result")

_REPEAT_SECONDS = 0.1


class OutOfTime(Exception):
    """The work was stopped because its budget was spent."""


def within_budget(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of `work()`, or OutOfTime after `seconds`.

    An alarm signal would serve the main thread on Unix only, so a watchdog thread raises the interruption
    instead. It cannot break into one call to C; callers bound the size of those.
    """

    class Interruption(BaseException):
        """Local, so that nested budgets each catch their own; no Exception, so that SymPy cannot."""

    if seconds <= 0:
        raise OutOfTime
    worker = ctypes.c_ulong(threading.get_ident())
    finished = threading.Event()
    running = [True]

    def watch() -> None:
        pause = seconds
        while not finished.wait(pause) and running:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Interruption))
            pause = _REPEAT_SECONDS  # a destructor or a callback can swallow one interruption

    mpmath_bits = mp.prec
    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            running.clear()
            finished.set()
    except Interruption:
        running.clear()
        mp.prec = mpmath_bits
        raise OutOfTime from None
