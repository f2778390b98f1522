"""L, P and J from their defining integrals."""

import sympy as sp

from derivations._article import article, confirmed
from symbolic_hybrid import HybridBasis, latex, s, t

r, q = 3, 4


def p(m: int, x: sp.Expr) -> sp.Expr:
    """The Legendre polynomial of degree m, moved to the first block."""
    return sp.legendre(m, 2 * q * x - 1).expand()


def inner(f: sp.Expr, g: sp.Expr) -> sp.Expr:
    return sp.integrate(sp.expand(f * g), (t, 0, sp.Rational(1, q)))


def document() -> str:
    basis = HybridBasis(r, q)
    E, H = basis.integration_blocks()
    integrals = [sp.integrate(p(m, s), (s, 0, t)) for m in range(r)]
    D = confirmed(sp.Matrix(r, r, lambda m, n: inner(p(m, t), p(n, t))), basis.gram_block())
    confirmed(sp.Matrix(r, r, lambda m, n: inner(integrals[m], p(n, t)) / D[n, n]), E)
    confirmed(sp.Matrix(r, r, lambda m, n: inner(inner(p(m, t), 1), p(n, t)) / D[n, n]), H)
    confirmed(basis.integration_matrix().T.inv(), basis.differentiation_matrix())
    return article(
        "The operational matrices",
        r"""
        \section{The basis}
        Cut $[0, 1]$ into $q$ blocks. On block $k$ the coordinate $x = 2qt - 2k + 1$ runs from $-1$ to $1$,
        and $b_{km}(t) = p_m(x)$ there, for the Legendre polynomials $p_0, \dots, p_{r-1}$. Elsewhere
        $b_{km}$ is zero. Each section derives a matrix for all $r$ and $q$, and then shows it for $r = 3$
        and $q = 4$, where
        """,
        latex(basis, end="."),
        r"""
        \section{The matrix $L$}
        Functions on different blocks have the product zero. On one block, $dt = dx/(2q)$ gives
        \[
        \int_0^1 b_{km} b_{kn} \, dt = \frac{1}{2q} \int_{-1}^1 p_m p_n \, dx = \frac{\delta_{mn}}{q(2m+1)}.
        \]
        So $L = \int_0^1 B(t) B^T(t) \, dt$ is diagonal:
        """,
        latex(basis, name="L", end="."),
        r"""
        \section{The matrix $P$}
        A row of $P$ holds the coefficients of $\int_0^t b_{km}(s) \, ds$. Before block $k$ this integral is
        zero. Inside the block, $(2m+1) p_m = p_{m+1}' - p_{m-1}'$ and $p_m(-1) = (-1)^m$ give
        \[
        \int_0^t b_{k0} \, ds = \frac{b_{k0} + b_{k1}}{2q}, \qquad
        \int_0^t b_{km} \, ds = \frac{b_{k,m+1} - b_{k,m-1}}{2q(2m+1)} \quad (m \ge 1).
        \]
        These are the rows of $E$. The last row needs $b_{kr}$, which is orthogonal to the basis and is
        dropped. That is the only approximation in $\int_0^t B(s) \, ds \simeq P B(t)$. On the first block of
        our case, the three integrals are
        """,
        *(
            latex(sp.Eq(sp.Integral(p(m, s), (s, 0, t)), integrals[m]), end="," if m < r - 1 else ".")
            for m in range(r)
        ),
        r"""
        After block $k$ the integral keeps its final value, which is $1/q$ for $m = 0$ and zero for every
        other $m$. These are the rows of $H$. Together,
        """,
        latex(basis, name="P", end="."),
        r"""
        \section{The matrix $J$}
        $P^T$ is block triangular, so $J = (P^T)^{-1}$ follows by forward substitution. Its diagonal block is
        $J_0 = (E^T)^{-1}$, and the block beneath that is $J_1 = -J_0 H J_0$. The only entry of $H$ is $1/q$,
        and the first entry of $J_0$ is $2q$ for odd $r$ and $0$ for even $r$. Each step further down
        therefore multiplies the block by $(-1)^r$:
        """,
        latex(basis, name="J", end="."),
    )
