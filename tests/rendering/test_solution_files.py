"""A solution's files, read by the programs that they are for."""

import csv
import json
import re
import runpy
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
import sympy as sp

from symbolic_hybrid import InputError, Problem, export, solve, solve_all

# Each is a problem, with the closed form of each unknown.
CASES = {
    "wave": (
        Problem(["u'(x) = v", "v' = -u"], ["u(0) = 0", "v(0) = 1"], (0, "10 pi")),
        {"u": np.sin, "v": np.cos},
    ),
    "graded": (Problem("y = sqrt(1 - t)"), {"y": lambda t: np.sqrt(1 - t)}),
    "far": (Problem("y' = I y", ["y(1000) = 1"], (1000, 1004)), {"y": lambda t: np.exp(1j * (t - 1000))}),
    "reserved": (Problem("len(t) = t"), {"y": lambda t: t}),
}


@cache
def solved(name):
    """The solution, and a matrix of points that has both ends."""
    problem = CASES[name][0]
    return solve(problem), np.linspace(*map(float, problem.interval), 24).reshape(4, 6)


@pytest.mark.parametrize("name", CASES)
def test_the_python_function_is_the_solution(tmp_path, name):
    solution, points = solved(name)
    export(solution, path := tmp_path / "answer.py")
    assert "symbolic_hybrid" not in path.read_text()
    functions = runpy.run_path(path)
    for unknown, true in CASES[name][1].items():
        y = functions[unknown]
        np.testing.assert_allclose(y(points), true(points), rtol=0, atol=2e-14)
        assert y(points[1, 1]) == pytest.approx(true(points[1, 1]), abs=2e-14)
        assert np.isnan(y([points[0, 0] - 1e-9, points[-1, -1] + 1e-9, np.nan])).all()


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.parametrize("name", CASES)
def test_the_matlab_function_is_the_solution(tmp_path, name):
    solution, points = solved(name)
    export(solution, tmp_path / "answer.m")
    points = np.vstack([points, points[0, 0] - np.arange(1, 7)])
    np.savetxt(tmp_path / "t.txt", points)
    truths = list(CASES[name][1].values())
    script = f"y = cell({len(truths)}, 1); [y{{:}}] = answer(load('t.txt')); y = cell2mat(y);"
    script += "dlmwrite('y.txt', [real(y), imag(y)], 'precision', '%.17g')"
    subprocess.run(["octave", "--norc", "--quiet", "--eval", script], cwd=tmp_path, check=True)
    real, imaginary = np.hsplit(np.loadtxt(tmp_path / "y.txt", delimiter=","), 2)
    for y, true in zip(np.vsplit(real + 1j * imaginary, len(truths)), truths, strict=True):
        np.testing.assert_allclose(y[:-1], true(points[:-1]), rtol=0, atol=2e-14)
        assert np.isnan(y[-1]).all()


def test_the_mathematica_function_has_all_the_digits(tmp_path):
    export(solve(Problem("y = t^2/3"), 3, 2), path := tmp_path / "y.wl")
    pieces = re.findall(
        r"\{\{(.*?)\} \.\s+LegendreP\[Range\[0, 2\], (.*?)\], (.*?)\}", path.read_text(), re.S
    )
    assert [where for *_, where in pieces] == ["0 <= t < 1/2", "1/2 <= t <= 1"]
    for (numbers, x, _), t in zip(pieces, (sp.Rational(1, 5), sp.Rational(4, 5)), strict=True):
        x = sp.sympify(x.replace("2 (", "2*(")).subs("t", t)
        Y = map(sp.Rational, re.sub(r"`\d+", "", numbers).replace("*^", "e").split(","))
        assert abs(sum(c * sp.legendre(m, x) for m, c in enumerate(Y)) - t**2 / 3) < 1e-32


def test_tables_keep_their_digits_and_latex_only_the_true_ones(cli, tmp_path):
    files = [f"--output={tmp_path}/y.{ending}" for ending in ("csv", "json", "tex")]
    status, out, _ = cli("solve", "y' = cos(t)", "--given", "y(0) = 0", "--tol=1e-25", "--at=0,1", *files)
    assert (status, "Error (estimated)" in out) == (0, True)
    with open(tmp_path / "y.csv") as file:
        values = [row["y"] for row in csv.DictReader(file)]
    assert abs(sp.Rational(values[1]) - sp.sin(1)).evalf(50) < 1e-25
    assert json.loads((tmp_path / "y.json").read_text())["solutions"][0]["values"]["y"] == values
    assert "$0$ & $0$ \\\\\n$1$ & $0.841471$" in (tmp_path / "y.tex").read_text()


@pytest.mark.parametrize(("size", "name"), [("1e-400", "tiny.m"), ("1e400", "huge.py")])
def test_a_solution_that_doubles_cannot_hold_is_refused(tmp_path, size, name):
    with pytest.raises(InputError, match="range of double precision"):
        export(solve(Problem(f"y = {size} t"), 2, 1), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_list_of_roots_is_a_table_but_no_function(tmp_path):
    roots = solve_all(Problem("y = 3/16 + int(y(s)^2, s, 0, 1)"), 1, 1)
    export(roots, path := tmp_path / "roots.csv", points="1/2")
    assert path.read_text() == "t,y of root 1,y of root 2\n0.5,0.25,0.75\n"
    with pytest.raises(InputError, match="one solution"):
        export(roots, tmp_path / "roots.m")
