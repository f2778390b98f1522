import pytest
import sympy as sp

from symbolic_hybrid import (
    HybridBasis,
    Problem,
    SolveError,
    load_problem,
    polynomial_system,
    solve,
    solve_all,
    t,
)
from symbolic_hybrid.solving.solution import rounded_root_of

pytestmark = pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")

E = sp.E
EXAMPLE_1 = load_problem("example-1").problem
RATIONAL = Problem("y + int((t-s) y y', s, 0, t) = t^2 + t^5/10", ["y(0) = 0"])


def agree(one, other, digits):
    pairs = zip(one, other, strict=True)
    return all(
        abs(x.evalf(digits + 20) - y.evalf(digits + 20)) < sp.Rational(1, 10**digits) for x, y in pairs
    )


def assert_is_enclosed_root(problem, solution, **options):
    """The closed form solves the written-out system, and the certified ball holds it."""
    Y, system = solution.exact_coefficients, polynomial_system(problem, solution.r, solution.q, **options)
    assert not Y.has(sp.Float)
    values = {y: entry.evalf(120) for y, entry in zip(system.unknowns, Y, strict=True)}
    assert all(abs(equation.lhs.xreplace(values).evalf(120)) < 1e-90 for equation in system.equations)
    decimals = [x for Y in rounded_root_of(solution).decimals for x in Y]
    assert all(abs(x - y) < solution.certified_radius for x, y in zip(decimals, values.values(), strict=True))


def test_example_1_has_two_radicals():
    c = sp.Symbol("c")
    quadratic = 12 * (E - 3) * (E**2 - 8 * E + 13) * c**2 + E * c - E**2
    roots = solve_all(EXAMPLE_1, 2, 1, exact=True)
    assert roots.is_complete
    expected = sorted(sp.solve(quadratic, c), key=lambda x: -x.evalf())
    for solution, value in zip(roots, expected, strict=True):
        assert agree(solution.exact_coefficients, [value * (E - 1), value * (9 - 3 * E)], 100)
        assert_is_enclosed_root(EXAMPLE_1, solution)
    assert roots[0].defect < roots[1].defect


def test_the_radical_on_four_blocks_has_the_digits_of_the_numeric_root():
    closed = solve(EXAMPLE_1, 3, 4, exact=True).exact_coefficients
    assert not closed.has(sp.Float)
    assert agree(closed, solve(EXAMPLE_1, 3, 4, digits=105).coefficients, 100)


@pytest.mark.parametrize(("r", "degree"), [(2, 4), (3, 8), (4, 16)])
def test_rational_data_give_algebraic_numbers(r, degree):
    roots = solve_all(RATIONAL, r, 1, exact=True, factor_order="ascending")
    assert roots.is_complete
    assert len(roots) == 2
    for solution in roots:
        assert solution.exact_coefficients[0].poly.degree() == degree
        assert_is_enclosed_root(RATIONAL, solution, factor_order="ascending")


def test_a_rational_root_is_recognised():
    solution = solve(RATIONAL, 6, 2, exact=True)
    assert solution.exact_coefficients == HybridBasis(6, 2).project(t**2)
    assert_is_enclosed_root(RATIONAL, solution)


def test_a_root_that_only_looks_rational_is_not_taken_for_one():
    solution = solve(Problem("y = 1/2 + exp(-400)"), 1, 1, exact=True)
    assert sp.simplify(solution.exact_coefficients[0] - sp.S.Half) == sp.exp(-400)


@pytest.mark.parametrize(
    ("equation", "conditions", "r", "q"),
    [
        ("y' = y", ["y(0) = 1"], 3, 2),
        ("y' + 2y + 5 int(y(s), s, 0, t) = 1", ["y(0) = 0"], 4, 3),
        ("y = sin(t) + int(cos(t-s) y(s), s, 0, 1)/2", [], 2, 2),
        ("y = t + int(|t-s| y(s), s, 0, 1)", [], 3, 2),
        ("y = exp(t) + int(exp(t-s) y(s), s, 0, t)", [], 2, 2),
        ("y = sin(pi t) + int(cos(pi t) sin(pi s) y(s)^3, s, 0, 1)/5", [], 3, 1),
        ("y = exp(t) - int(t y(s)^3, s, 0, 1)", [], 2, 1),
        ("y' = 1 - 29t/60 + int(t s y(s)^2, s, 0, 1)", ["y(0) = 1"], 2, 2),
    ],
)
def test_closed_forms_solve_their_systems(equation, conditions, r, q):
    problem = Problem(equation, conditions)
    assert_is_enclosed_root(problem, solve(problem, r, q, exact=True))


def test_a_system_has_a_closed_form_for_each_unknown():
    solution = solve(Problem(["u' = v", "v' = 2"], ["u(0) = 0", "v(0) = 0"]), 3, 2, exact=True)
    basis = HybridBasis(3, 2)
    assert solution.exact_coefficients == {"u": basis.project(t**2), "v": basis.project(2 * t)}
    assert sp.expand(solution.expression["u"].subs(t, sp.Rational(3, 4))) == sp.Rational(9, 16)


def test_example_2_has_no_closed_form_but_proven_digits():
    with pytest.raises(SolveError, match=r"No closed form.*budget is 20 seconds.*certificate") as caught:
        solve(load_problem("example-2").problem, 3, 4, exact=True)
    assert caught.value.solution.exact_coefficients is None
    assert caught.value.solution.certified_radius < 1e-30


def test_a_search_does_not_claim_to_be_complete():
    roots = solve_all(load_problem("example-2").problem, 3, 2)
    assert not roots.is_complete
    assert roots[0].error("t^2") < 1e-2


def test_both_true_solutions_are_listed():
    roots = solve_all(Problem("y' = 1 - 29t/60 + int(t s y(s)^2, s, 0, 1)", ["y(0) = 1"]), 8, 1)
    assert sorted(float(root(1)) for root in roots) == pytest.approx([3, 7.6])
    assert all(root.defect < 1e-25 for root in roots)


def test_no_real_root_is_proven():
    with pytest.raises(SolveError, match=r"has no real root\."):
        solve_all(Problem("y = 1 + int(y(s)^2, s, 0, 1)"), 2, 1)
