"""Our side of each comparison, through the public interface. Equations start as text."""

from typing import Any, NamedTuple

from equations import EXAMPLES
from measure import REPEATS, cold

from symbolic_hybrid import HybridBasis, Problem, load_problem, solve


class Solved(NamedTuple):
    seconds: float
    megabytes: float
    solution: Any
    error: Any  # against the equation's truth


def kernel(formula, r, q):
    return HybridBasis(r, q).project_kernel(formula)


def coefficients(name, r, q, digits):
    """The root alone, with no estimate of its error."""
    return solve(load_problem(name).problem, r, q, digits=digits).coefficients


def solved(equation, repeats=REPEATS, **settings):
    """Time the way from the text to a solution and its error estimate, and check both against the truth.

    The defect and the certificate are computed on first use, so they are timed only in the whole commands.
    """
    statement = equation.text, equation.conditions, equation.interval, equation.history
    seconds, megabytes, solution = cold(_with_estimate, *statement, settings, repeats=repeats)
    error = equation.miss((t, solution(_exactly(t))) for t in equation.points)
    assert error <= 10 * solution.error_estimate, (equation.text, error, solution.error_estimate)
    assert error < float(settings.get("tol", 1)), (equation.text, error)
    return Solved(seconds, megabytes, solution, error)


def command(*arguments):
    return ["-m", "symbolic_hybrid", *map(str, arguments)]


def solve_command(equation, tol):
    given = (word for condition in equation.conditions for word in ("--given", condition))
    at = ",".join(map(_exactly, equation.points))
    options = "--interval", *equation.interval, "--tol", tol, f"--at={at}", "--format", "json"
    return command("solve", equation.text, *given, *options)


def _with_estimate(text, conditions, interval, history, settings):
    if text in EXAMPLES:
        problem = load_problem(text).problem
    else:
        problem = Problem(text, conditions, interval, history=history)
    solution = solve(problem, time_limit=600, **settings)  # so that a slow machine still gives figures
    assert solution.error_estimate is not None, solution.estimate_failure  # with r and q given, it is lazy
    return solution


def _exactly(point):
    return "{}/{}".format(*float(point).as_integer_ratio())
