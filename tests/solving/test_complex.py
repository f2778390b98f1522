"""Complex problems, against closed forms."""

import cmath
import json

import mpmath
import pytest
import sympy as sp

from symbolic_hybrid import (
    InputError,
    Problem,
    SolveError,
    convergence,
    derive,
    latex,
    polynomial_system,
    solve,
    solve_all,
    t,
    validate,
)
from symbolic_hybrid.arithmetic.numbers import to_float
from symbolic_hybrid.notation import parse_expression
from symbolic_hybrid.problem.complex_parts import parts

WAVE = Problem("y' = I y", "y(0) = 1")


@pytest.mark.parametrize(
    "text",
    [
        *(
            "(t + I)^5",
            "(t - 2I)^-3",
            "sqrt(25 - 12I)",
            "sqrt(-3 + 4I)",
            "(t - 1 - I)^(1/3)",
            "t^I",
            "2^(I t)",
        ),
        *(
            "log(I t - 1)",
            "tan(t + I)",
            "coth(t + I)",
            "sec(t + I)",
            "cosh(I + t)",
            "abs(t + I)",
            "(-8)^(I t)",
        ),
        *("erf(t + I)", "gamma(1 + I)", "besselj(1, I t + 1)", "atan(t + I/2)", "conj(t + I) Im(I t)"),
    ],
)
def test_parts_are_those_of_the_principal_value(text):
    f, point = parse_expression(text), {t: sp.Rational(3, 7)}
    found = complex(*(to_float(part.subs(point)) for part in parts(f)))
    assert found == pytest.approx(complex(f.subs(point)), rel=1e-14)


@pytest.mark.parametrize(
    ("equation", "conditions", "known"),
    [
        ("y' = exp(I t)", "(1 + I) y(0) = 1 - I", lambda x: -1j * cmath.exp(1j * x)),
        ("y = exp(I t) (1 - t) + int(exp(I (t-s)) y(s), s, 0, t)", [], lambda x: cmath.exp(1j * x)),
        ("y' = 1i y^2", "y(0) = 1/2", lambda x: 1 / (2 - 1j * x)),
        ("1j y' + |y|^2 y = 0", "y(0) = I", lambda x: 1j * cmath.exp(1j * x)),
        ("y' = conj(y)", ["Re(y(0)) = 1", "Im(y(1)) = 1"], lambda x: cmath.exp(x) + 1j * cmath.exp(1 - x)),
        ("y'' = -y", ["y(0) = 1", "y'(0) = I"], lambda x: cmath.exp(1j * x)),
        ("y = erf(t + I)", [], lambda x: complex(mpmath.erf(x + 1j))),
        ("y'' = 0", ["y(0) = gamma(1 + I)", "y'(0) = 0"], lambda x: complex(mpmath.gamma(1 + 1j))),
        ("y = sqrt(t + I)", [], lambda x: cmath.sqrt(x + 1j)),
    ],
)
def test_closed_forms(equation, conditions, known):
    y = solve(Problem(equation, conditions), 12, 2)
    assert isinstance(y(0.3), mpmath.mpc)
    assert max(abs(y(x) - known(x)) for x in (0, 0.3, 1)) < 1e-9


def test_parts_without_a_closed_form_have_derivatives():
    slope = complex(*(to_float(part.diff(t).subs(t, 1)) for part in parts(sp.erf((1 + 2 * sp.I) * t))))
    assert slope == pytest.approx(complex(mpmath.diff(lambda x: mpmath.erf((1 + 2j) * x), 1)))


def test_the_order_is_r():
    assert convergence(WAVE, 3, [4, 8], known="exp(I t)").rows[-1].order == pytest.approx(3, abs=0.1)


def test_errors_are_of_the_modulus():
    y = solve(WAVE, 3, 2)
    miss = abs(complex(y(1)) - cmath.exp(1j))
    assert y.error("exp(I t)", 1) == pytest.approx(miss)
    assert 0.999 * miss <= y.error("exp(I t)") <= y.error_estimate
    assert complex(y.expression.subs(t, 1)) == pytest.approx(complex(y(1)))


def test_a_python_complex_is_a_parameter_and_a_guess():
    problem = Problem("y^2 = k", parameters={"k": 2j})
    assert solve(problem, 1, 1, guess=-1 - 0.5j)(0) == -1 - 1j
    roots = solve_all(problem, 1, 1, exact=True)
    assert {root.coefficients[0] for root in roots} == {1 + sp.I, -1 - sp.I}
    u, v = (system := polynomial_system(problem, 1, 1)).unknowns
    assert [equation.lhs for equation in system.equations] == [u**2 - v**2, 2 * u * v - 2]


def test_a_history_gives_complex_initial_values():
    problem = Problem("y'' = -y", history="exp(I t)")
    assert [condition.rhs for condition in problem.conditions] == [1, sp.I]
    assert solve(problem, 10, 1).error("exp(I t)") < 1e-9


def test_json_csv_and_latex(cli):
    arguments = ("solve", "y' = 1 - I/2", "--given", "y(0) = 1/2 + I/4", "-r", 2, "-q", 1, "--at", 1)
    (solution,) = json.loads(cli(*arguments, "--format", "json")[1])["solutions"]
    assert solution["values"] == {"y": ["1.5 - 0.25*I"]}
    assert cli(*arguments, "--format", "csv")[1].splitlines() == ["t,Re y,Im y", "1,1.5,-0.25"]
    assert r"\mathrm{Im}\,y(t)" in latex(solve(WAVE, 4, 2))
    assert "y'(t) = i y(t)" in derive(WAVE, 4, 2, known="exp(I t)").replace("&", "")


@pytest.mark.parametrize(
    "Y",
    [[1.5 + 0j, 0.5 - 1j], "1.5000 + 0.0000i\n0.5000 - 1.0000i\n", "[1.5+0.j 0.5-1.j]", "{3/2, 1/2 - I}"],
)
def test_validate_reads_both_parts(Y):
    assert validate("Y", Y, of=Problem("y = 1 + I + (1 - 2I) t"), r=2, q=1)
    assert not validate("Y", Y, of=Problem("y = 1 - I + (1 + 2I) t"), r=2, q=1)


@pytest.mark.parametrize(
    ("equation", "conditions", "message"),
    [
        ("y' = I sqrt(y)", "y(0) = 1", r"sqrt\(y\(t\)\) has a branch cut"),
        ("y' = I erf(y)", "y(0) = 1", "no closed form"),
        ("y' = y", "y(I) = 1", "must be real"),
        ("y' = y", "Re(y(0)) = I", "imaginary parts"),
        ("y' = I y", [], "counts as two"),
        ("y' = i y", "y(0) = 1", "imaginary unit"),
    ],
)
def test_refusals(equation, conditions, message):
    with pytest.raises(InputError, match=message):
        solve(Problem(equation, conditions), 2, 1)


def test_a_singular_problem_names_the_whole_unknown():
    with pytest.raises(SolveError, match="derivatives of y occur"):
        solve(Problem("y'' = I", ["y'(0) = 0", "y'(1) = I"]))


def test_names_that_are_not_complex():
    assert Problem("y' = Re(1 + y)", "y(0) = 1", parameters={"Re": 2}) == Problem("y' = 2 + 2y", "y(0) = 1")
    assert Problem("y' = Re^t", "y(0) = 1", parameters={"R": 2}) == Problem("y' = 2e^t", "y(0) = 1")
    assert not parse_expression("2j + j^2").has(sp.I)
