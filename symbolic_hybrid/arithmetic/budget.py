"""A time limit for SymPy algorithms that have none."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from mpmath import mp

from symbolic_hybrid.arithmetic.precision import working_precision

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
    # Bare locks and a list, since each changes in one step that no interruption can split.
    unfinished, firing, running = threading.Lock(), threading.Lock(), [True]
    unfinished.acquire()

    def watch() -> None:
        pause = min(seconds, threading.TIMEOUT_MAX)
        while not unfinished.acquire(timeout=pause):
            with firing:
                if not running:
                    return
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Interruption))
            pause = _REPEAT_SECONDS  # a destructor or a callback can swallow one interruption

    # The turn is taken out here, so that no interruption falls between taking it and giving it back.
    with working_precision(None):
        mpmath_bits = mp.prec
        try:
            try:
                with firing:
                    threading.Thread(target=watch, daemon=True).start()
                return work()
            finally:
                running.clear()
                with firing:  # an interruption that is on its way lands here, and not in the caller
                    unfinished.release()
        except Interruption:
            running.clear()
            mp.prec = mpmath_bits
    raise OutOfTime
