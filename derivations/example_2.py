"""The paper's Example 2, a Volterra equation."""

from symbolic_hybrid import Problem, derive


def document() -> str:
    forcing = "2 t^3 + t^2 - 12 t + 12 sin(t)"
    problem = Problem.volterra(kernel="sin(t - s)", forcing=forcing, m=0, n=1, initial=[0])
    return derive(problem, r=3, q=4, known="t^2")
