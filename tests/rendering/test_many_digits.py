"""Python turns no integer of more than 4300 digits into text, and we allow 5000."""

import json
import sys

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, InputError, Problem, derive, export, latex, solve, validate

pytestmark = pytest.mark.parametrize("digits", [4500, 5000])


@pytest.fixture(autouse=True)
def pythons_own_limit():
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(4300)
    yield
    after = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(before)
    assert after == 4300


def test_a_solution_in_each_form(digits, tmp_path):
    problem, third = Problem("y = 1/3"), "0." + "3" * (digits - 1)
    solution = solve(problem, 1, 1, digits=digits)
    export(solution, tmp_path / "y.json")
    assert third in (tmp_path / "y.json").read_text()
    for source in (latex(solution, digits=digits), derive(problem, 1, 1, digits=digits)):
        assert source.count("3") >= digits - 1


def test_what_is_exported_is_valid(digits, tmp_path):
    export(HybridBasis(3, 2), tmp_path / "F.csv", name="F", of="exp(t)", digits=digits)
    assert validate("F", tmp_path / "F.csv", of="exp(t)", r=3, q=2)


def test_a_mismatch_is_shown(digits):
    result = validate("P", f"[1/2 1/2; -0.{'6' * digits} 0]")
    assert str(result).startswith("Mismatch")
    assert "Fraction(" in repr(result.wrong_entries)
    assert json.loads(json.dumps(result.as_dict()))["verdict"] == "mismatch"


def test_a_long_end_of_the_interval(digits):
    assert "1" + "0" * digits in repr(HybridBasis(1, 1, (0, sp.Integer(10) ** digits)))


def test_a_refusal_puts_the_limit_back(digits):
    with pytest.raises(InputError, match="limit of 5000"):
        derive(Problem("y = 1"), 1, 1, digits=digits + 501)
