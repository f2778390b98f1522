"""Every answer is within its estimate, or is no answer. `planted` makes the problems."""

import shlex
from dataclasses import replace
from random import Random

import mpmath
import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.solving.planted import (
    DIGITS,
    FORMS,
    NO_ANSWER,
    STEP,
    WITHIN,
    WRONG,
    Case,
    Plant,
    draw,
    judge,
    on_numbers,
    s,
    t,
    y,
)


def drawn(form):
    return st.integers(0, 10**6).map(lambda seed: draw(Random(f"{form} {seed}"), form))


def few(examples):
    """A nearby seed gives an unrelated problem, so shrinking would only take time."""
    return settings(max_examples=examples, phases=[Phase.generate])


@pytest.mark.parametrize("form", FORMS)
@few(3)
@given(data=st.data())
def test_every_answer_is_within_its_estimate(form, data):
    case = data.draw(drawn(form))
    for request in case.requests:
        outcome, detail = judge(case, request, seconds=1)
        assert outcome in (WITHIN, NO_ANSWER), f"{detail}\n{case.command(request)}"


def value_of(case, side, x):
    """One side of a relation at t = x, at the known solution, with its integrals by quadrature."""
    values = {}
    for integral in side.atoms(sp.Integral):
        _, lower, upper = integral.limits[0]
        integrand = integral.function.subs(t, x).subs(y(s), case.known["y"].subs(t, s))
        upper = upper.subs(t, x)
        cuts = {case.plant.centre + k * case.plant.width for k in (-60, -20, -6, -2, 0, 2, 6, 20, 60)}
        cuts |= {lower + (upper - lower) * k / 12 for k in range(13)}
        cuts = sorted(mpmath.mpf(c.evalf(30)) for c in cuts if lower <= c <= upper)
        with mpmath.workdps(25):
            values[integral] = sp.Float(
                mpmath.quad(on_numbers(case, integrand, s), cuts, method="gauss-legendre")
            )
    side = side.xreplace(values)
    for name, known in case.known.items():
        known = known.subs(STEP, sp.Piecewise((1, t > case.plant.centre), (0, True)))
        side = side.replace(sp.Function(name), sp.Lambda(t, known))
    return on_numbers(case, side.doit())(mpmath.mpf(x.p) / x.q)


def check_known_solution(case):
    a, b = case.interval
    beside_the_plant = sp.Rational(str((case.plant.centre + case.plant.width / 7).evalf(20)))
    with mpmath.workdps(DIGITS):
        for relation in (*case.equations, *case.conditions):
            for x in {min(beside_the_plant, b), a + (b - a) * sp.Rational(9, 11)}:
                left, right = (value_of(case, side, x) for side in relation.args)
                accuracy = 1e-14 if relation.has(sp.Integral) else 1e-80
                assert abs(left - right) <= accuracy * (1 + abs(right)), relation


@pytest.mark.parametrize("form", FORMS)
@few(2)
@given(data=st.data())
def test_the_known_solution_solves_the_problem(form, data):
    check_known_solution(data.draw(drawn(form)))


PLAIN = Case(
    form="explicit",
    plant=Plant("growing mode", (1, -1), sp.exp(t), sp.Rational(3, 7), sp.Rational(1, 10**6)),
    equations=(sp.Eq(y(t).diff(t), y(t)),),
    conditions=(sp.Eq(y(0), 1),),
    interval=(sp.S.Zero, sp.S.One),
    known={"y": sp.exp(t)},
    guess=None,
    requests=(),
)


def test_the_judge_tells_the_outcomes_apart():
    peak = sp.exp(-(((t - PLAIN.plant.centre) / PLAIN.plant.width) ** 2)) / 10**6
    missed = replace(PLAIN, known={"y": sp.exp(t) + peak})
    assert judge(PLAIN, {"tol": "1e-10"}, 30).outcome == WITHIN
    assert judge(missed, {"tol": "1e-10"}, 30).outcome == WRONG
    assert judge(PLAIN, {"r": 2, "q": 1, "tol": "1e-10"}, 30).outcome == NO_ANSWER


def test_the_printed_command_runs(cli):
    status, out, _ = cli(*shlex.split(PLAIN.command({"r": 12, "q": 1}))[1:], "--at", 1)
    assert status == 0
    assert "2.71828182845" in out
