"""The paper's Example 1, a Fredholm equation, in its first case."""

import warnings

from symbolic_hybrid import HybridWarning, Problem, derive


def document() -> str:
    problem = Problem.fredholm(kernel="exp(t - s)", forcing="exp(t + 1)", m=0, n=1, initial=[1])
    with warnings.catch_warnings():
        # One straight line is a coarse answer, and the document gives its defect.
        warnings.filterwarnings("ignore", "The defect is large", HybridWarning)
        return derive(problem, r=2, q=1, known="exp(t)")
