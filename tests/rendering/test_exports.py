import json
import math
import runpy
import shutil
import subprocess
import sys

import mpmath
import numpy
import pytest
import scipy.io
import sympy as sp

from symbolic_hybrid import HybridBasis, HybridWarning, InputError, export

BASIS = HybridBasis(r=2, q=1)

with mpmath.workdps(50):
    e = mpmath.e
    # The paper's K for Example 1, rounded once.
    K = [
        [float(e + 1 / e - 2), float(3 * (e + 3 / e - 4))],
        [float(3 * (-e + 4 - 3 / e)), float(9 * (6 - e - 9 / e))],
    ]

LOADERS = {
    "csv": lambda path: numpy.loadtxt(path, delimiter=","),
    "npy": numpy.load,
    "mat": lambda path: scipy.io.loadmat(path)["K"],
    "py": lambda path: runpy.run_path(str(path))["K"],
}


def text(tmp_path, ending, source, **options):
    export(source, tmp_path / f"out.{ending}", **options)
    return (tmp_path / f"out.{ending}").read_text()


@pytest.mark.parametrize("ending", LOADERS)
def test_files_hold_the_nearest_doubles(tmp_path, ending):
    path = tmp_path / f"K.{ending}"
    export(BASIS, path, name="K", of="exp(t-s)")
    assert LOADERS[ending](path).tolist() == K
    export(BASIS.project_kernel("exp(t-s)"), path, name="K")
    assert LOADERS[ending](path).tolist() == K


def test_a_closed_form_that_cancels_keeps_its_digits(tmp_path):
    export(HybridBasis(16, 16).project("exp(t)")[:16, :], tmp_path / "F.npy")
    with mpmath.workdps(60):
        z = mpmath.mpf(1) / 32
        last = 31 * mpmath.exp(z) * mpmath.sqrt(mpmath.pi / (2 * z)) * mpmath.besseli(15.5, z)
        assert numpy.load(tmp_path / "F.npy")[15, 0] == float(last)


def test_csv_holds_decimals_only(tmp_path):
    assert text(tmp_path, "csv", BASIS, name="E") == "0.5,0.5\n-0.16666666666666666,0\n"
    assert text(tmp_path, "csv", BASIS, name="E", digits=3) == "0.5,0.5\n-0.167,0\n"
    with pytest.raises(InputError, match="only numbers"):
        export(sp.Matrix([sp.Symbol("=1+1")]), tmp_path / "out.csv")


def test_a_float_gains_no_digits(tmp_path):
    found = json.loads(text(tmp_path, "json", sp.Matrix([sp.pi.n(5)]), digits=20))
    assert found["entries"] == [["3.1416"]]


def test_matlab_text_keeps_small_fractions(tmp_path):
    assert text(tmp_path, "m", BASIS, name="E").endswith("E = [\n  1/2, 1/2;\n  -1/6, 0;\n];\n")


@pytest.mark.skipif(shutil.which("octave") is None, reason="Octave is not installed")
def test_octave_loads_matlab_files(tmp_path):
    export(BASIS, tmp_path / "kernel.m", name="K", of="exp(t-s)")
    export(BASIS, tmp_path / "kernel.mat", name="G", of="exp(t-s)")
    export(HybridBasis(2, 2), tmp_path / "hybrid.m", name="B")
    script = "kernel; load kernel.mat; hybrid; printf('%.17g ', K', G', B(0.625))"
    out = subprocess.check_output(["octave", "-qf", "--eval", script], cwd=tmp_path, text=True)
    assert list(map(float, out.split())) == [*K[0], *K[1], *K[0], *K[1], 0, 0, 1, -0.5]


def test_symbols_become_arguments(tmp_path):
    with pytest.warns(HybridWarning, match="cancel"):
        export(BASIS, tmp_path / "F.py", name="F", of="exp(lambda*t)")
    F = runpy.run_path(str(tmp_path / "F.py"))["F"]
    assert F(lambda_=1.0)[:, 0] == pytest.approx([math.e - 1, 9 - 3 * math.e])
    arguments = ", ".join(f"c_{i}" for i in range(1, 13))
    assert f"C_tilde = @({arguments}) [" in text(tmp_path, "m", HybridBasis(3, 4), name="C-tilde")


def test_names_stay_names_in_source_text(tmp_path):
    matrix = sp.Matrix([2 * sp.Symbol("x); exit(")])
    export(matrix, tmp_path / "odd.py", name="a\nraise SystemExit")
    assert runpy.run_path(str(tmp_path / "odd.py"))["a_raise_SystemExit"](3).tolist() == [[6]]
    with pytest.raises(InputError, match="Rename"):
        export(matrix, tmp_path / "odd.wl")


def test_mathematica_text(tmp_path):
    a, s, t = sp.symbols("a s t")
    cases = {
        9 - 3 * sp.E: "9 - 3*E",
        sp.Symbol("s_1_2"): "Subscript[s, 1, 2]",
        sp.Integral(sp.sin(s), (s, 0, t), (t, 0, 1)): "Integrate[Sin[s], {t, 0, 1}, {s, 0, t}]",
        sp.atan2(a, t): "ArcTan[t, a]",
        sp.Abs(a): "Abs[a]",
        sp.Heaviside(a): "Piecewise[{{0, a < 0}, {1/2, a == 0}, {1, True}}]",
        sp.Float("2.5e-7", 2): "2.5*^-7",
    }
    rows = text(tmp_path, "wl", sp.Matrix(list(cases))).splitlines()[2:-1]
    assert [row.strip(" ,")[1:-1] for row in rows] == list(cases.values())


def test_doubles_warn_of_digits_that_they_cannot_hold(tmp_path):
    with pytest.warns(HybridWarning, match="about 16 digits"):
        export(BASIS, tmp_path / "P.npy", name="P", digits=30)


def test_a_missing_extra_gives_its_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    with pytest.raises(InputError, match=r'pip install "\.\[files\]"'):
        export(BASIS, tmp_path / "P.mat", name="P")
    assert list(tmp_path.iterdir()) == []
