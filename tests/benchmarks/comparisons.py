"""Our time beside that of other means. Both answers are checked before a row is printed."""

import importlib.util
import json

import ours
import peers
import plain_peers
import sympy as sp
from equations import ABEL, BRATU, CIRCUIT, DELAY, EXAMPLES, LIEB_LINIGER, LOVE, RELAXATION
from measure import cold, whole_commands
from tables import compared, row

_IMPORT_SYMPY = ["-c", "import sympy"]


def kernels():
    for name, formula, most in (("K of exp(t-s)", sp.exp, 1 / 200), ("G of sin(t-s)", sp.sin, 1 / 1000)):
        kernel = formula(plain_peers.t - plain_peers.s)
        mine, theirs = (cold(work, kernel, 3, 4) for work in (ours.kernel, plain_peers.kernel_by_entry))
        assert max(abs(mine.answer.evalf(60) - theirs.answer.evalf(60))) < 1e-50
        compared(f"Exact {name}, r=3, q=4", mine, "`sympy.integrate`", theirs, most)


def dense():
    root = cold(ours.coefficients, "example-2", 4, 8, 50)
    estimated = ours.solved(EXAMPLES["example-2"], r=4, q=8, digits=50)
    theirs = cold(plain_peers.example_2_with_dense_matrices, 4, 8, 50)
    assert all(abs(x - sp.Float(y, 60)) < 1e-49 for x, y in zip(root.answer, theirs.answer, strict=True))
    for what, mine in (("the root alone", root), ("with its error estimate", estimated)):
        compared(f"Example 2, r=4, q=8, 50 digits, {what}", mine, "dense `findroot`", theirs, 1 / 400)


def circuit():
    _against("Circuit", CIRCUIT, "1e-12", "idesolver", 1 / 20, peers.circuit_by_idesolver)
    _against("Circuit", CIRCUIT, "1e-15", "voles", 3, peers.circuit_by_voles)


def singular():
    _against("Abel's equation", ABEL, "1e-12", "voles", 1, peers.abel_by_voles)
    _against("Relaxation of order 1/2", RELAXATION, "1e-8", "pycaputo", 1 / 5, peers.relaxation_by_pycaputo)


def delay():
    _against("Unit delay", DELAY, "1e-12", "jitcdde", 1 / 3, peers.delay_by_jitcdde)


def bratu():
    _against("Bratu", BRATU, "1e-15", "SciPy's `solve_bvp`", 2, peers.bratu_by_scipy)
    _against("Bratu", BRATU, "1e-50", "mpmath's `odefun`", 1 / 20, plain_peers.bratu_by_shooting, 50)


def commands():
    targets = {"reproduce": 8, "matrix P -r 3 -q 4": 2, "--help": 0.5}
    sympy, *runs = whole_commands(_IMPORT_SYMPY, *(ours.command(*line.split()) for line in targets))
    for (line, most), run in zip(targets.items(), runs, strict=True):
        compared(f"`{line}`", run, "`import sympy`", sympy, most)


def classics():
    """The whole `solve` command: start, imports, error estimate, defect and certificate."""
    cases = (
        ("Circuit on [0, 5]", CIRCUIT._replace(interval=(0, 5)), "1e-20", 3),
        ("Bratu", BRATU, "1e-20", 5),
        ("Love", LOVE, "1e-20", 8),
        ("Lieb-Liniger", LIEB_LINIGER, "1e-15", 30),
    )
    lines = (ours.solve_command(equation, tol) for _, equation, tol, _ in cases)
    sympy, *runs = whole_commands(_IMPORT_SYMPY, *lines)
    for (name, equation, tol, most), run in zip(cases, runs, strict=True):
        values = json.loads(run.answer)["solutions"][0]["values"]["y"]
        assert equation.miss(zip(equation.points, values, strict=True)) < float(tol), name
        compared(f"`solve`: {name} to {tol}", run, "`import sympy`", sympy, most)


def _against(name, equation, tol, peer, most, work, *arguments):
    """Both sides are held to the equation's truth; the peer is allowed twice the tolerance."""
    title = f"{name} to {tol}"
    if hasattr(work, "imports") and importlib.util.find_spec(work.imports[0]) is None:
        row(title, "", f"{peer} is not installed", "", "", "")
        return
    mine, theirs = ours.solved(equation, tol=tol), cold(work, *arguments)
    error = equation.miss(theirs.answer[:: 1 + len(theirs.answer) // 100])
    assert error < 2 * float(tol), (peer, error)
    compared(title, mine, peer, theirs, most)


PARTS = (kernels, dense, circuit, singular, delay, bratu, commands, classics)
