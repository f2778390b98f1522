"""C-tilde and S-hat for every r, from the products of Legendre polynomials."""

import sympy as sp

from derivations._article import article, confirmed
from symbolic_hybrid import HybridBasis, latex

x = sp.Symbol("x")


def a(i: int, j: int, m: int) -> sp.Expr:
    """The coefficient of p_m in p_i p_j, by integration."""
    product = sp.Poly(sp.legendre(i, x) * sp.legendre(j, x) * sp.legendre(m, x), x).integrate()
    return sp.Rational(2 * m + 1, 2) * (product.eval(1) - product.eval(-1))


def checked_basis(r: int, q: int) -> HybridBasis:
    """The basis, once its C-tilde and S-hat have been seen to follow the formulas of the text."""
    basis, degrees = HybridBasis(r, q), range(r)
    table = {(i, j, m): a(i, j, m) for i in degrees for j in degrees for m in degrees}
    C, S = sp.Matrix(sp.symbols(f"c:{r * q}")), sp.Matrix(r * q, r * q, sp.symbols(f"s:{(r * q) ** 2}"))
    starts = range(0, r * q, r)
    tilde = [
        sp.Matrix(r, r, [sum(table[i, j, m] * C[k + j] for j in degrees) for i in degrees for m in degrees])
        for k in starts
    ]
    hat = [
        sum(table[i, j, m] * S[k + i, k + j] for i in degrees for j in degrees)
        for k in starts
        for m in degrees
    ]
    confirmed(sp.diag(*tilde), basis.product_matrix(C))
    confirmed(sp.Matrix([hat]), basis.quadratic_form(S))
    return basis


def linearised(i: int, j: int) -> sp.Eq:
    p = sp.symbols(f"p_0:{i + j + 1}")
    return sp.Eq(p[i] * p[j], sum(a(i, j, m) * p[m] for m in range(i + j + 1)))


def document() -> str:
    return article(
        r"The matrix $\widetilde{C}$ and the vector $\widehat{S}$",
        r"""
        \section{Products of Legendre polynomials}
        A product $p_i p_j$ is a polynomial, so orthogonality gives its expansion
        \[
        p_i p_j = \sum_{m=0}^{i+j} a_{ijm} p_m, \qquad a_{ijm} = \frac{2m+1}{2} \int_{-1}^1 p_i p_j p_m \, dx.
        \]
        The integral vanishes unless $m = i + j - 2n$ for a whole number $0 \le n \le \min(i, j)$. Then, by
        Adams's formula,
        \[
        a_{ijm} = \frac{A_{i-n} A_n A_{j-n}}{A_{i+j-n}} \, \frac{2m+1}{2(i+j-n)+1},
        \qquad A_n = \frac{1}{2^n} \binom{2n}{n}.
        \]
        For example,
        """,
        latex(linearised(1, 1), end=","),
        latex(linearised(1, 2), end=","),
        latex(linearised(2, 2), end="."),
        r"""
        Hybrid functions on different blocks have the product zero. On one block we keep the degrees below
        $r$, which is the orthogonal projection onto the basis:
        \[
        b_{ki} b_{kj} \simeq \sum_{m=0}^{r-1} a_{ijm} b_{km}.
        \]
        \section{The matrix $\widetilde{C}$}
        Write $c_{kj}$ for the entry of $C$ that belongs to $b_{kj}$. The entry of $B(t) B^T(t) C$ that
        belongs to $b_{ki}$ is $\sum_j c_{kj} b_{ki} b_{kj}$. Hence $B(t) B^T(t) C \simeq \widetilde{C} B(t)$,
        where $\widetilde{C}$ is block diagonal and its block $k$ has the entries
        \[
        (\widetilde{C}_k)_{im} = \sum_{j=0}^{r-1} a_{ijm} c_{kj}, \qquad 0 \le i, m < r.
        \]
        Because degrees are dropped, two such matrices need not commute once $r \ge 3$. In the cases below,
        the entries of $C$ are numbered $c_1, \dots, c_{rq}$.
        \subsection*{The case $r = 2$, $q = 8$}
        """,
        latex(checked_basis(2, 8), name="C-tilde", end="."),
        r"\subsection*{The case $r = 4$, $q = 3$}",
        latex(checked_basis(4, 3), name="C-tilde", end="."),
        r"""
        \section{The vector $\widehat{S}$}
        In $B^T(t) S B(t)$ only the diagonal blocks $S_1, \dots, S_q$ of $S$ survive. Expanding each product
        gives $B^T(t) S B(t) \simeq \widehat{S} B(t)$, where the entry that belongs to $b_{km}$ is
        \[
        \widehat{S}_{km} = \sum_{i=0}^{r-1} \sum_{j=0}^{r-1} a_{ijm} (S_k)_{ij}.
        \]
        For $r = 3$ and $q = 4$, with rows and columns counted from 1, this is the paper's vector:
        """,
        latex(checked_basis(3, 4), name="S-hat", end="."),
    )
