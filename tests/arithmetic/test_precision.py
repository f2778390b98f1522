import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import ctx
from mpmath import mp

import symbolic_hybrid as hybrid
from symbolic_hybrid.arithmetic import precision
from symbolic_hybrid.arithmetic.precision import current_bits, isolated, working_precision


@pytest.fixture
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def another_thread_gets_its_turn():
    thread = threading.Thread(target=isolated(current_bits), daemon=True)
    thread.start()
    thread.join(30)
    return not thread.is_alive()


def output_of(script):
    """In a process of its own, so that a hang fails one test and no more."""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.stderr == ""
    return done.stdout.strip()


def test_the_callers_precision_comes_back_after_an_error():
    before = ctx.prec
    with pytest.raises(ZeroDivisionError), working_precision(before + 100):
        raise ZeroDivisionError
    with pytest.raises((ValueError, OverflowError)), working_precision(-1):
        pass
    assert ctx.prec == before


def test_each_thread_sees_its_own_precision(frequent_switches):
    @isolated
    def seen(bits):
        with working_precision(bits):
            return {current_bits() for _ in range(3000)}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(seen, range(60, 80))) == [{bits} for bits in range(60, 80)]


def test_the_public_interface_changes_the_precision_only_in_its_turn(monkeypatch):
    in_turn = set()
    monkeypatch.setattr(precision, "checkpoint", lambda: in_turn.add(precision._turn._is_owned()))
    problem = hybrid.Problem("y' = y", "y(0) = 1", (0, "sqrt(2)"))
    basis = hybrid.HybridBasis(2, 2, problem.interval)
    results = [
        problem,
        basis,
        pickle.loads(pickle.dumps(hybrid.solve(problem, 6, 2))),
        hybrid.solve_all(problem, 6, 1),
        hybrid.convergence(problem, [6, 7], 2),
        hybrid.error_bound("exp(t)", 2, 2),
        hybrid.polynomial_system(problem, 2, 1),
        hybrid.validate("P", hybrid.HybridBasis(2, 2).integration_matrix()),
    ]
    for result in results:
        for name in dir(result):
            if not name.startswith("_"):
                getattr(result, name)
        assert str(result) and repr(result)
    assert in_turn == {True}


def test_threads_that_read_cached_attributes_do_not_deadlock():
    script = """
from concurrent.futures import ThreadPoolExecutor
from symbolic_hybrid import Problem, solve

problem, orders = Problem("y' = y", "y(0) = 1"), [2, 8, 3, 10] * 5
defect = lambda r: solve(problem, r, 4).defect
with ThreadPoolExecutor(4) as pool:
    print(list(pool.map(defect, orders)) == list(map(defect, orders)))
"""
    assert output_of(script) == "True"


def test_ctrl_c_at_any_call_leaves_no_lock_or_precision_behind():
    @isolated
    def work():
        with working_precision(200), mp.workprec(400):
            isolated(current_bits)()

    def is_interrupted_at(step):
        steps = iter(range(step))

        def strike(frame, event, _):  # where Python looks for signals
            if event in ("call", "c_return") and next(steps, None) is None:
                raise KeyboardInterrupt

        try:
            sys.setprofile(strike)
            work()
            sys.setprofile(None)
        except KeyboardInterrupt:
            return True
        return False

    before, step = (ctx.prec, mp.prec, mp.dps), 0
    while is_interrupted_at(step):
        assert (ctx.prec, mp.prec, mp.dps) == before
        assert another_thread_gets_its_turn()
        step += 1
    assert step > 10


def test_a_solution_can_be_evaluated_after_ctrl_c():
    script = """
import _thread, signal, threading
import flint, mpmath
from symbolic_hybrid import Problem, solve

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
y = solve(Problem("y' = 2t", "y(0) = 0"), 3, 2)
y(0.5)
for attempt in range(200):
    try:
        threading.Timer(0.002 + attempt / 10**5, _thread.interrupt_main).start()
        while True:
            y(0.5)
    except KeyboardInterrupt:
        assert (flint.ctx.prec, mpmath.mp.prec) == (53, 53)
threading.Thread(target=lambda: print(y(0.5))).start()
"""
    assert output_of(script) == "0.25"


def test_a_thread_that_takes_no_turn_shares_our_precision():
    """As the manual warns."""

    @isolated
    def disturbed():
        with ThreadPoolExecutor(1) as pool, working_precision(200):
            seen = pool.submit(current_bits).result()
            pool.submit(setattr, ctx, "prec", 30).result()
            return seen, current_bits()

    before = ctx.prec
    assert disturbed() == (200, 30)
    assert ctx.prec == before
