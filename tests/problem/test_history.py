"""The unknowns before the interval: how they are given, shown and kept."""

import pickle

import pytest
import sympy as sp

from symbolic_hybrid import InputError, Problem, latex, load_problem, t

SYSTEM = ["u' = v", "v' = -u"]


def test_with_no_conditions_the_solution_continues_the_history():
    problem = Problem("y'' = -y", interval=(1, 2), history="k t^3", parameters={"k": 2})
    assert problem.history == {"y": 2 * t**3}
    assert str(problem).splitlines()[1:] == ["y(1) = 2", "y'(1) = 6", "y(t) = 2*t^3 for t < 1", "1 <= t <= 2"]
    assert problem == Problem("y'' = -y", ["y(1) = 2", "y'(1) = 6"], (1, 2), history=2 * t**3)


def test_an_unknown_without_conditions_continues_its_history():
    call = "NDSolve[{u'[t] == v[t], v'[t] == -u[t - 1], u[t /; t <= 0] == 2, v[0] == 3}, {u, v}, {t, 0, 1}]"
    assert str(Problem(call)).splitlines()[2:5] == ["v(0) = 3", "u(0) = 2", "u(t) = 2 for t < 0"]


def test_enough_conditions_leave_the_start_free():
    assert len(Problem(SYSTEM, ["v(0) = 0", "v(1) = 1"], history={"u": 1}).conditions) == 2


def test_it_is_shown_and_kept():
    problem = Problem("y' = y", ["y(0) = 2"], history="cos(t)")
    assert problem.conditions[0].rhs == 2
    assert problem != Problem("y' = y", ["y(0) = 2"], history=1)
    assert pickle.loads(pickle.dumps(problem)).history == {"y": sp.cos(t)}
    assert repr(problem).endswith("history={'y': 'cos(t)'})")
    assert "t < 0" in latex(problem)


@pytest.mark.parametrize("history", [{"v": "t"}, [None, t], {sp.Function("v"): t}])
def test_some_unknowns_may_have_none(history):
    assert Problem(SYSTEM, ["u(0) = 0", "v(0) = 1"], history=history).history == {"v": t}


@pytest.mark.parametrize(
    "text",
    [
        "y(t) = 1 + t for t <= 0",
        "y(t) = 1 + t, t < 0",
        "y(x) = 1 + x if x ≤ 0",
        "y[t /; t <= 0] == 1 + t",
        r"y(t) = 1 + t, \quad t \le 0",
        r"y(t) = 1 + t \quad \text{for } t \leq 0",
    ],
)
def test_written_as_a_condition(text):
    assert Problem("y' = y", [text]) == Problem("y' = y", ["y(0) = 1"], history="1 + t")


@pytest.mark.parametrize(
    ("equation", "conditions", "history", "message"),
    [
        ("y' = y", ["y(t) = 1 for -1 <= t <= 0"], None, "--history"),
        ("y' = y", ["y(t) = 1, -1 <= t <= 0"], None, "--history"),
        ("{y'[t] == y[t], y[t /; t <= 0] == 1}", [], None, "--history"),
        ("y' = y", ["y(t) = 1 for t <= 1/2"], None, "ends at 1/2"),
        ("y' = y", ["y(t) = 1 for t <= 0"], "2", "twice"),
        ("y' = y", [], {"u": 1}, "the unknowns are y"),
        ("y' = y", [], "x", "holds x"),
        ("y' = y", [], "log(t)", r"no clear value for y\(0\)"),
        ("y'' = y", [], "abs(t)", r"no clear value for y'\(0\)"),
        (SYSTEM, [], "1", "one function for each"),
        (SYSTEM, [], {"u": 1}, "Too few conditions"),
    ],
)
def test_refusals(equation, conditions, history, message):
    with pytest.raises(InputError, match=message):
        Problem(equation, conditions, history=history)


def test_another_history_drops_the_known_solution_of_a_file(tmp_path):
    path = tmp_path / "growth.toml"
    path.write_text('equation = "y\' = y"\nhistory = 0.5\nexact = "exp(t)/2"')
    assert load_problem(path).problem.history == {"y": sp.S.Half}
    assert load_problem(path, history="1/2").exact == "exp(t)/2"
    assert load_problem(path, history="1").exact is None


@pytest.mark.parametrize(
    ("equation", "history", "cause"),
    [
        ("y' = y", "caputo(t, 1/2)", "Write the history out"),
        ("y = int(caputo(y, 1/2), s, t - 1, t)", "1", "before the interval"),
        ("y = int(y(s^2), s, t - 1/2, t)", "1", "lead back"),
        ("y = y", "I", "drops out"),
    ],
)
def test_what_a_history_cannot_give(equation, history, cause):
    with pytest.raises(InputError, match=cause):
        Problem(equation, history=history)
