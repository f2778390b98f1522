"""How our cost grows. Every time includes the error estimate, and every answer is checked."""

from equations import EXAMPLES, INSEPARABLE, RELAXATION
from mpmath import mp
from ours import solved
from tables import header, judged, row, shown


def blocks():
    header("r=8", "q=32", "q=320", "Time (at most 15)", "Memory (at most 10)")
    cases = [(f"{name}, 50 digits", equation, 50) for name, equation in EXAMPLES.items()]
    for name, equation, digits in (*cases, ("Fredholm kernel exp(t s), 30 digits", INSEPARABLE, 30)):
        few, many = runs = [solved(equation, repeats=3, r=8, q=q, digits=digits) for q in (32, 320)]
        assert many.error < 1e-6 * few.error + 10 ** (5 - digits)
        ratios = (many.seconds / few.seconds, 15), (many.megabytes / few.megabytes, 10)
        row(
            name,
            *(f"{shown(run.seconds)}, {run.megabytes:.1f} MB" for run in runs),
            *(f"{ratio:.1f}: {judged(ratio, most)}" for ratio, most in ratios),
        )


def accuracy():
    _to_tolerance("To 1e-100", [(name, equation, "1e-100") for name, equation in EXAMPLES.items()])


def growth():
    for title, values, settings in (
        ("r, at q=4", (4, 8, 16, 32, 64), lambda r: {"r": r}),
        ("Digits, at r=8, q=4", (30, 100, 300, 1000, 5000), lambda digits: {"r": 8, "digits": digits}),
    ):
        header(title, *values)
        for name, equation in EXAMPLES.items():
            runs = (solved(equation, repeats=1, q=4, **settings(value)) for value in values)
            row(name, *(shown(run.seconds) for run in runs))


def fractional():
    tolerances = "1e-5", "1e-10", "1e-15", "1e-20", "1e-30"
    _to_tolerance("Relaxation on [0, 1], to", [(tol, RELAXATION, tol) for tol in tolerances])
    longer = [(f"[0, {b}]", RELAXATION._replace(interval=(0, b)), "1e-10") for b in (1, 10, 100, 1000, 10000)]
    _to_tolerance("Relaxation to 1e-10, on", longer)


def _to_tolerance(title, cases):
    header(title, "Time", "Memory", "r", "q", "Estimate", "True error")
    for name, equation, tol in cases:
        seconds, megabytes, solution, error = solved(equation, repeats=1, tol=tol)
        errors = (mp.nstr(x, 2) for x in (solution.error_estimate, error))
        row(name, shown(seconds), f"{megabytes:.1f} MB", solution.r, solution.q, *errors)


PARTS = (blocks, accuracy, growth, fractional)
