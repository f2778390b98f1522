import json

import pytest

from symbolic_hybrid import InputError, Problem, validate
from tests.validation.oracle import places

# As the paper prints them, for r = 3 and q = 4.
FIRST = "1.1361 0.141865 0.00590841 1.45878 0.182158 0.00758655 1.87312 0.233896 0.00974132 2.40513 0.300328 "
FIRST += "0.0125081\n"
SECOND = "0.0208333 0.0312487 0.0104375 0.145833 0.0937492 0.0104781 0.395833 0.15625 0.0105145 0.770834 "
SECOND += "0.218753 0.010543\n"

# u = t and v = t^2, which r = 3 holds exactly.
SYSTEM = Problem(["u' = 1", "v' = 2 u"], ["u(0) = 0", "v(0) = 0"])
U, V = ["1/2", "1/2", 0], ["1/3", "1/2", "1/6"]


@pytest.mark.parametrize(("vector", "problem"), [(FIRST, "example-1"), (SECOND, "example-2")])
def test_the_papers_vectors_match(vector, problem):
    result = validate("Y", vector, of=problem)
    assert (result.verdict, result.r, result.q) == ("match", 3, 4)


def test_a_slip_is_named():
    assert places(validate("Y", SECOND.replace("0.0937492", "0.0937429"), of="example-2")) == [(1, 5)]


def test_the_other_factor_order_is_a_convention():
    result = validate("Y", SECOND, of="example-2", r=3, q=4, factor_order="ascending")
    assert (result.verdict, result.options) == ("other-convention", {"factor_order": "descending"})


def test_the_projection_of_the_true_solution_is_not_the_root():
    result = validate("Y", "[e-1; 9-3*e]", of="example-1", r=2, q=1)
    assert result.verdict == "mismatch"
    assert "projection of the true solution" in str(result)


def test_another_root_is_recognised_and_can_be_chosen():
    problem = Problem("y(t) = 2/9 + int(y(s)^2, s, 0, 1)")  # y = 1/3 or 2/3
    assert "another root" in str(validate("Y", ["2/3", 0], of=problem, guess=0, r=2, q=1))
    assert validate("Y", ["2/3", 0], of=problem, guess=1, r=2, q=1)


def test_a_system_by_name_stacked_or_one_at_a_time():
    assert validate("Y", {"U": U, "V": V}, of=SYSTEM)
    assert validate("Y", U + V, of=SYSTEM)
    assert validate("Y", V, of=SYSTEM, unknown="v")
    assert not validate("Y", {"u": U, "v": U}, of=SYSTEM)
    assert places(validate("Y", [*U, "1/3", "1/2", "1/7"], of=SYSTEM)) == [(6, 1)]
    with pytest.raises(InputError, match="--unknown"):
        validate("Y", V, of=SYSTEM)


@pytest.mark.parametrize(
    ("problem", "basis"),
    [
        (["example-2"], ["-r", 3, "-q", 4]),
        (
            ["y'' + k y = 0", "--given", "y(0) = 0", "--given", "y(7) = 1", "--set", "k=2"],
            ["-r", 20, "-q", 2],
        ),
        (["y' = 1", "--given", "y(0) = 0", "--interval", 0, 2], ["-r", 4, "-q", 1, "--digits", 8]),
    ],
)
def test_our_own_json_passes(cli, tmp_path, problem, basis):
    (path := tmp_path / "Y.json").write_text(cli("solve", *problem, *basis, "--format", "json").out)
    outcome = cli("validate", "Y", path, "--of", *problem, "--format", "json")
    report = json.loads(outcome.out)
    assert (outcome.status, outcome.err, report["r"], report["q"]) == (0, "", basis[1], basis[3])
