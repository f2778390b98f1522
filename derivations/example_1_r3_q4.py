"""The paper's Example 1, a Fredholm equation, in its second case."""

from symbolic_hybrid import Problem, derive


def document() -> str:
    problem = Problem.fredholm(kernel="exp(t - s)", forcing="exp(t + 1)", m=0, n=1, initial=[1])
    return derive(problem, r=3, q=4, known="exp(t)")
