"""The coefficients of a derivative: the paper's lemma, when it is exact, and when it is not."""

import sympy as sp

from derivations._article import article, confirmed
from symbolic_hybrid import HybridBasis, latex, t


def document() -> str:
    basis = HybridBasis(r=3, q=2)
    J = basis.differentiation_matrix()
    y = t**2 + 3 * t + 1
    Y, Y0, Y0_prime = (basis.project(f) for f in (y, 1, 3))
    first = confirmed(J * (Y - Y0), basis.derivative(Y, 1, [1]))
    second = confirmed(J**2 * Y - J * Y0_prime - J**2 * Y0, basis.derivative(Y, 2, [1, 3]))
    confirmed(first, basis.project(y.diff(t)))
    confirmed(second, basis.project(y.diff(t, 2)))
    exponential = basis.project(sp.exp(t))
    return article(
        "The coefficients of a derivative",
        r"""
        \section{The lemma}
        Let $y(t) \simeq Y^T B(t)$, and let $Y_0^{(i)}$ hold the coefficients of the constant $y^{(i)}(0)$.
        With $J = (P^T)^{-1}$, the coefficients of $y^{(n)}$ are approximated by
        \[
        Y^{(n)} = J^n Y - \sum_{k=1}^n J^k Y_0^{(n-k)}.
        \]
        \section{Proof}
        Put $y^{(i)}(t) \simeq B^T(t) Y^{(i)}$ and $\int_0^t B(s) \, ds \simeq P B(t)$ into
        \[
        y^{(i)}(t) = y^{(i)}(0) + \int_0^t y^{(i+1)}(s) \, ds,
        \]
        and compare coefficients:
        \[
        Y^{(i)} = Y_0^{(i)} + P^T Y^{(i+1)}, \qquad\text{so}\qquad
        Y^{(i+1)} = J \bigl(Y^{(i)} - Y_0^{(i)}\bigr).
        \]
        For $i = 0$ this is the lemma with $n = 1$. If the lemma holds for $n$, then
        \[
        Y^{(n+1)} = J^{n+1} Y - \sum_{k=1}^n J^{k+1} Y_0^{(n-k)} - J Y_0^{(n)}
        = J^{n+1} Y - \sum_{k=1}^{n+1} J^k Y_0^{(n+1-k)},
        \]
        which is the lemma for $n + 1$.
        \section{A case in which it is exact}
        $P$ integrates every polynomial of degree below $r - 1$ exactly. The lemma is therefore exact when
        $y$ is a polynomial of degree below $r$. Take $r = 3$ and $q = 2$, so that
        """,
        latex(basis, name="J", end="."),
        f"For $y = {sp.latex(y)}$ we have $y(0) = 1$, $y'(0) = 3$ and",
        latex(Y, name="Y", end="."),
        "The lemma gives",
        latex(first, name="Y'", end=","),
        latex(second, name="Y''", end=","),
        r"""
        which are the projections of $y' = 2t + 3$ and $y'' = 2$.
        \section{A case in which it is not}
        The function $y = e^t$ is its own derivative, and its projection is
        """,
        latex(exponential, digits=5, name="Y", end="."),
        "With $y(0) = 1$ the lemma gives",
        latex(basis.derivative(exponential, 1, [1]), digits=5, name="Y'", end="."),
        r"""
        The two differ because $P$ drops the term of degree $r$, and $J$, whose entries grow in proportion
        to $q$, magnifies what is missing.
        """,
    )
