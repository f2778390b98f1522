import gc
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import ctx
from mpmath import mp

from symbolic_hybrid.arithmetic.budget import OutOfTime, within_budget
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision


@pytest.fixture
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def another_thread_gets_its_turn():
    def take_turn():
        with working_precision(99):
            pass

    thread = threading.Thread(target=take_turn, daemon=True)
    thread.start()
    thread.join(30)
    return not thread.is_alive()


def change_precisions_forever():
    while True:
        with working_precision(200), working_precision(300):
            mp.prec = 400


def test_the_callers_precision_comes_back_after_an_error():
    before = ctx.prec
    with pytest.raises(ZeroDivisionError), working_precision(before + 100):
        raise ZeroDivisionError
    with pytest.raises((ValueError, OverflowError)), working_precision(-1):
        pass
    assert ctx.prec == before
    assert another_thread_gets_its_turn()


def test_each_thread_sees_its_own_precision(frequent_switches):
    def seen(bits):
        with working_precision(bits):
            return {current_bits() for _ in range(3000)}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(seen, range(60, 80))) == [{bits} for bits in range(60, 80)]


def test_results_and_errors_pass_through_a_budget():
    assert within_budget(60, lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        within_budget(60, lambda: 1 / 0)


def test_an_interruption_leaves_no_lock_or_precision_behind(frequent_switches):
    before, errors = (ctx.prec, mp.prec), []
    for _ in range(150):
        with pytest.raises(OutOfTime) as caught:
            within_budget(1e-4, change_precisions_forever)
        errors.append(caught)
        assert (ctx.prec, mp.prec) == before
    assert another_thread_gets_its_turn()
    errors.clear()
    gc.collect()
    assert (ctx.prec, mp.prec) == before


def test_an_interruption_never_reaches_the_caller(frequent_switches):
    def outcome(length):
        try:
            return within_budget(1e-4, lambda: sum(1 for _ in range(length)))
        except OutOfTime:
            return length

    lengths = range(0, 9000, 20)
    assert [outcome(length) for length in lengths] == list(lengths)


def test_the_outer_of_two_budgets_is_not_caught_as_the_inner():
    def inner():
        try:
            return within_budget(600, change_precisions_forever)
        except Exception:
            return "swallowed"

    with ThreadPoolExecutor(1) as pool, pytest.raises(OutOfTime):
        pool.submit(within_budget, 0.02, inner).result()
