"""Our side of each comparison, through the public interface. Equations start as text."""

from symbolic_hybrid import HybridBasis, Problem, load_problem, solve


def kernel(formula, r, q):
    return HybridBasis(r, q).project_kernel(formula)


def coefficients(name, r, q, digits):
    return solve(load_problem(name).problem, r, q, digits=digits).coefficients


def on_basis(source, r, q, digits):
    return solve(load_problem(source).problem, r, q, digits=digits)


def to_tolerance(name, tol):
    return solve(load_problem(name).problem, tol=tol)


def circuit(tol):
    return solve(Problem("y' + 2y + 5 int(y(s), s, 0, t) = 1", ["y(0) = 0"]), tol=tol)
