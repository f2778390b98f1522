import json

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, Problem, export, validate

EDGES = "0,1/4,1"
WIDTHS = (sp.Rational(1, 4), sp.Rational(3, 4))
P = sp.Matrix([[3, 3, 6, 0], [-1, 0, 0, 0], [0, 0, 9, 9], [0, 0, -3, 0]]) / 24
N = sp.diag(*(sp.sqrt((2 * m + 1) / h) for h in WIDTHS for m in range(2)))
LINE = ("y' = 1", "--given", "y(0) = 0")
Y = [1 / 8, 1 / 8, 5 / 8, 3 / 8]  # of t


def test_an_export_can_be_rebuilt(cli, tmp_path):
    content = json.loads(
        cli("matrix", "P", "-r", 2, "--edges", "0,h,1", "--set", "h=1/4", "--format", "json").out
    )
    assert sp.Matrix(content["entries"]) == P
    export(HybridBasis.on_edges(content["r"], content["edges"]), tmp_path / "P.m", name="P")
    assert "edges 0, 1/4, 1" in (tmp_path / "P.m").read_text()
    assert cli("validate", "P", tmp_path / "P.m", "--edges", EDGES).status == 0


@pytest.mark.parametrize(
    ("more", "cause"), [(("-q", 3), "q = 2"), (("--interval", 0, 2), "must be its ends")]
)
@pytest.mark.parametrize(
    "command", [("matrix", "P"), ("validate", "P", "[1]"), ("solve", *LINE), ("derive", *LINE)]
)
def test_q_and_interval_must_agree(cli, command, more, cause):
    status, _, err = cli(*command, "-r", 2, "--edges", EDGES, *more)
    assert status == 2
    assert cause in " ".join(err.split())


def test_validate_knows_the_conventions():
    assert validate("P", P, edges=EDGES).as_dict()["edges"] == ["0", "1/4", "1"]
    assert validate("J", P.T.inv(), edges=EDGES)
    orthonormal = {"normalisation": "orthonormal"}
    assert validate("P", (N * P * N.inv()).T, edges=EDGES).options == {"transposed": True, **orthonormal}
    assert validate("L", sp.eye(4), edges=EDGES).options == orthonormal
    assert validate("F", N.inv() * sp.Matrix([1, 1, 5, 3]) / 8, of="t", edges=EDGES).options == orthonormal


def test_validate_rejects_other_blocks():
    assert validate("P", 2 * P, edges=EDGES).verdict == "mismatch"
    assert validate("P", HybridBasis(2, 2).integration_matrix(), edges=EDGES).verdict == "mismatch"
    assert validate("P", HybridBasis(3, 1).integration_matrix(), edges=EDGES).verdict == "mismatch"
    assert "--edges" in str(validate("P", P, r=2))


def test_validate_a_solution(cli):
    assert cli("validate", "Y", str(Y), "--of", *LINE, "--edges", EDGES).status == 0
    assert not validate("Y", Y, of=Problem("y' = 1", ["y(0) = 0"]), edges="0,1/3,1")


def test_the_edges_give_the_interval(cli):
    content = json.loads(cli("solve", *LINE, "-r", 2, "--edges", "0,1,4", "--all", "--format", "json").out)
    assert (content["interval"], content["edges"]) == (["0", "4"], ["0", "1", "4"])
    assert [float(c) / 4 for c in content["solutions"][0]["coefficients"]["y"]] == Y


def test_a_file_holds_edges(cli, tmp_path):
    file = tmp_path / "line.toml"
    file.write_text('equation = "y\' = 1"\nconditions = ["y(0) = 0"]\nr = 2\nedges = [0, 0.25, "1"]\n')

    def edges(*more):
        return json.loads(cli("solve", file, "--format", "json", *more).out)["edges"]

    assert edges() == ["0", "1/4", "1"]
    assert edges("-q", 1) == ["0", "1"]
    assert edges("--edges", "0,1/3,2") == ["0", "1/3", "2"]
    assert cli("validate", "Y", str(Y), "--of", file).status == 0
    assert "0,\\ 1/4,\\ 1" in cli("derive", file).out
