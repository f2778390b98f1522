"""Function handles, module prefixes and primed variables of integration."""

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, HybridWarning, InputError, Problem, s, solve, t
from symbolic_hybrid.notation import parse_expression


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("@(x) x.^2.*exp(-x)", "t^2 exp(-t)"),
        ("f = @(theta) sin(theta);", "sin(t)"),
        ("lambda z: sm.exp(z) + sm.pi", "exp(t) + pi"),
        ("scipy.special.erf(t) + jnp.sin(t)", "erf(t) + sin(t)"),
        ("sm.diff(sm.sin(t), t) + sm.sin(t).diff(t)", "2 cos(t)"),
        ("np.arctan2(t, 2)", "atan2(t, 2)"),
        ("t.*exp(t) + 2.*t + 1.5", "t exp(t) + 2t + 3/2"),
    ],
)
def test_a_formula_as_a_program_has_it(typed, plain):
    assert parse_expression(typed) == parse_expression(plain)


@pytest.mark.parametrize("text", ["t.exp(t)", "ay.sin(t)", "omega.sin(t)", "k1.exp(t)", "km + km.exp(t)"])
def test_a_factor_is_not_taken_for_a_module(text):
    with pytest.raises(InputError, match="full stop"):
        parse_expression(text)


def test_a_module_that_could_be_a_factor_brings_a_warning():
    with pytest.warns(HybridWarning, match=r"amp of amp\.cos is taken for a module"):
        assert parse_expression("amp.cos(t)") == sp.cos(t)


def test_a_method_is_not_taken_for_a_module():
    assert Problem("pop.diff(t) = pop", "pop(0) = 1") == Problem("pop' = pop", "pop(0) = 1")


def test_the_first_variable_of_a_kernel_has_the_rows():
    basis = HybridBasis(2, 1)
    assert basis.project_kernel("@(s, t) s t^2") == basis.project_kernel(t * s**2)
    assert basis.project_kernel("@(y, x) x") == basis.project_kernel(s)
    assert Problem.volterra("x t^2", "@(x) x") == Problem.volterra(t * s**2, t)


def test_a_handle_is_renamed_to_the_variable_of_the_problem():
    assert solve(Problem("y'(x) = y", "y(0) = 1"), guess="@(t) 1 + t").error("@(z) exp(z)") < 1e-14
    delayed = Problem("y' = y(t-1)", history="@(x) k x", parameters={"k": 2})
    assert delayed.history == {"y": 2 * t}
    assert parse_expression("@(x) int(x t, t, 0, 1)").doit() == t / 2
    with pytest.raises(InputError, match="holds t too"):
        parse_expression("@(x) x t")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("@(x, y) x", "one variable"),
        ("@(t) x", "not a variable"),
        ("@(x) 2^x^2", "from the left"),
        ("2^t.^2", "from the left"),
    ],
)
def test_an_unclear_handle_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        HybridBasis(2, 1).project(text)


@pytest.mark.parametrize(
    "integral",
    [
        r"\int_0^t (t - t') y'(t') \, dt'",
        r"\int_0^t (t - t^\prime) y^\prime(t^{\prime}) \mathrm{d}t^\prime",
        r"\int_0^t (t - \tau') \frac{dy(\tau')}{d\tau'} d\tau'",
        "∫_0^t (t-t′) y′(t′)dt′",
        r"\int_0^t dt' \, (t - t') y'(t')",
        r"\int_0^t \mathrm{d}\tau' y'(\tau') (t - \tau')",
        "int((t - t') y'(t'), t', 0, t)",
        "int((t - t') y'(t'), t' = 0..t)",
        "int((t - t') y'(t'), t', [0 t])",
        "Integrate[(t - t') y'[t'], {t', 0, t}]",
    ],
)
def test_a_primed_dummy(integral):
    assert Problem(f"y' = {integral}", "y(0) = 1") == Problem("y' = int((t-s) y'(s), s, 0, t)", "y(0) = 1")


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (r"\int_0^t ds\, e^{-s} y(s) - y(t)", "int(exp(-s) y(s), s, 0, t) - y(t)"),
        (r"t (1 + \int_0^1 ds \frac{y(s)}{1 + s})", "t*(1 + int(y(s)/(1 + s), s, 0, 1))"),
        (r"\int_0^t ds \, s \int_0^s dv \, y(v) + 1", "int(s int(y(v), v, 0, s), s, 0, t) + 1"),
        (r"\int_0^t ds \int_0^s y(v) dv", "int(int(y(v), v, 0, s), s, 0, t)"),
    ],
)
def test_a_differential_that_comes_first_takes_the_rest_of_the_term(typed, plain):
    assert Problem(f"y' = {typed}", "y(0) = 1") == Problem(f"y' = {plain}", "y(0) = 1")


def test_differentials_in_mixed_order_are_not_swapped():
    with pytest.raises(InputError, match="must come last"):
        Problem(r"y(t) = \int_0^1 \int_0^2 dv \, v y(s) ds")


def test_double_primes_print_as_text_that_can_be_typed_back():
    problem = Problem(r"y(t) = 1 + \int_0^t \int_0^{t'} tt'' y(t'') dt'' dt'")
    assert problem == Problem("y = 1 + int(int(t v y(v), v, 0, s), s, 0, t)")
    assert problem == Problem(str(problem).splitlines()[0])
    assert {x.name for x in problem.equations[0].atoms(sp.Symbol)} == {"t", "t_1", "t_2"}


def test_a_primed_dummy_outside_its_integral_is_refused():
    with pytest.raises(InputError, match="t' stands outside its integral"):
        Problem(r"y(t) = 1 + \int_0^1 \frac{dt'}{1 + t'} y(t')")


@pytest.mark.parametrize("text", ["dh = k", "dhdt = -h", "dh_dt = -h(t)"])
def test_a_programmed_derivative_is_shown_its_spelling(text):
    with pytest.raises(InputError, match="Write h', dh/dt"):
        Problem(text, "h(0) = 1")
