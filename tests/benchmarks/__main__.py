"""`python tests/benchmarks [PART ...]` prints the tables of docs/performance.md, as Markdown."""

import compileall
import importlib.util
import sys
from pathlib import Path

import ours
import peers
import sympy as sp
from measure import cold, command_seconds
from mpmath import mp

import symbolic_hybrid

EXAMPLES = {"example-1": "exp(t)", "example-2": "t^2"}
INSEPARABLE = "y = exp(t) - (exp(t + 1) - 1)/(2t + 2) + int(exp(t s) y(s), s, 0, 1)/2"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def shown(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.{1 if seconds < 0.01 else 0}f} ms"


def compared(work, mine, against, theirs, most):
    """`most` is the largest ratio of our time to theirs that meets the target."""

    def worded(ratio):
        return f"{1 / ratio:.0f} times faster" if ratio < 0.1 else f"{ratio:.2f} times"

    verdict = "met" if mine <= most * theirs else "**missed**"
    row(work, shown(mine), against, shown(theirs), worded(mine / theirs), f"{worded(most)}: {verdict}")


def kernels():
    for name, formula in (("K of exp(t-s)", sp.exp), ("G of sin(t-s)", sp.sin)):
        mine, theirs = (
            cold(f, formula(peers.t - peers.s), 3, 4) for f in (ours.kernel, peers.kernel_by_entry)
        )
        assert max(abs(mine.answer.evalf(60) - theirs.answer.evalf(60))) < 1e-50
        compared(f"Exact {name}, r=3, q=4", mine.seconds, "`sympy.integrate`", theirs.seconds, 1 / 200)


def dense():
    mine, theirs = (
        cold(ours.coefficients, "example-2", 4, 8, 50),
        cold(peers.example_2_with_dense_matrices, 4, 8, 50),
    )
    assert all(abs(x - sp.Float(y, 60)) < 1e-49 for x, y in zip(mine.answer, theirs.answer, strict=True))
    compared("Example 2, r=4, q=8, 50 digits", mine.seconds, "dense `findroot`", theirs.seconds, 1 / 100)


def circuit():
    for name, work, tol, most in (
        ("idesolver", peers.circuit_by_idesolver, 1e-12, 1 / 20),
        ("voles", peers.circuit_by_voles, 1e-15, 5),
    ):
        if importlib.util.find_spec(name) is None:
            row(f"Circuit to {tol}", "", f"{name} is not installed", "", "", "")
            continue
        mine, theirs = cold(ours.circuit, tol), cold(work)
        assert mine.answer.error("exp(-t) sin(2t)/2") < tol
        with mp.workdps(30):
            assert all(abs(mine.answer(x) - y) < 2 * tol for x, y in theirs.answer)
        compared(f"Circuit to {tol}", mine.seconds, name, theirs.seconds, most)


def commands():
    limits = {"reproduce": 8, "matrix P -r 3 -q 4": 2, "--help": 0.5}
    lines = (["-m", "symbolic_hybrid", *command.split()] for command in limits)
    sympy, *timings = command_seconds(["-c", "import sympy"], *lines)
    for (command, most), seconds in zip(limits.items(), timings, strict=True):
        compared(f"`{command}`", seconds, "`import sympy`", sympy, most)


def blocks():
    header("r=8, 50 digits", "q=32", "q=320", "Time (at most 15)", "Memory (at most 10)")
    for name, known in EXAMPLES.items():
        few, many = runs = [cold(ours.on_basis, name, 8, q, 50) for q in (32, 320)]
        assert many.answer.error(known) < 1e-6 * few.answer.error(known) + 1e-45
        cells = (f"{shown(run.seconds)}, {run.megabytes:.1f} MB" for run in runs)
        row(name, *cells, f"{many.seconds / few.seconds:.1f}", f"{many.megabytes / few.megabytes:.1f}")


def accuracy():
    header("To 1e-100", "Time", "r", "q", "True error")
    for name, known in EXAMPLES.items():
        seconds, _, solution = cold(ours.to_tolerance, name, "1e-100")
        error = solution.error(known)
        assert error < 1e-100
        row(name, shown(seconds), solution.r, solution.q, mp.nstr(error, 2))


def growth():
    for title, values, cases in (
        ("r, at q=4", (4, 8, 16, 32, 64), lambda name, r: (name, r, 4, 30)),
        ("Digits, at r=8, q=4", (30, 100, 300, 1000, 5000), lambda name, digits: (name, 8, 4, digits)),
    ):
        header(title, *values)
        for name in EXAMPLES:
            row(name, *(shown(cold(ours.on_basis, *cases(name, value)).seconds) for value in values))
    header("q, at r=8", *(counts := (2, 4, 8, 16, 32)))
    runs = [cold(ours.on_basis, INSEPARABLE, 8, q, 30) for q in counts]
    assert all(run.answer.error("exp(t)") < 1e-9 for run in runs)
    row("Fredholm kernel exp(t s)", *(shown(run.seconds) for run in runs))


COMPARISONS = (kernels, dense, circuit, commands)
PARTS = {part.__name__: part for part in (*COMPARISONS, blocks, accuracy, growth)}

if __name__ == "__main__":
    if not set(names := sys.argv[1:] or PARTS) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    compileall.compile_dir(Path(symbolic_hybrid.__file__).parent, quiet=1)  # as an install does
    if any(PARTS[name] in COMPARISONS for name in names):
        header("Work", "Ours", "Against", "Theirs", "Ratio", "Target")
    for name in (name for name in PARTS if name in names):
        PARTS[name]()
