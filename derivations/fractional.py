"""The operational matrix of the fractional integral, with the block-pulse formula as its case r = 1."""

import sympy as sp

from derivations._article import article, confirmed
from symbolic_hybrid import HybridBasis, latex


def document() -> str:
    alpha = sp.Symbol("alpha", positive=True)
    xi = [sp.S.One, *((d + 1) ** (alpha + 1) - 2 * d ** (alpha + 1) + (d - 1) ** (alpha + 1) for d in (1, 2))]
    pulses = sp.Matrix(3, 3, lambda k, l: xi[l - k] if k <= l else 0) / sp.gamma(alpha + 2)
    confirmed(pulses, HybridBasis(1, 3, (0, 3)).integration_matrix(order=alpha))
    basis = HybridBasis(r=2, q=2)
    confirmed(basis.integration_matrix(order=alpha).subs(alpha, 1), basis.integration_matrix())
    return article(
        "The operational matrix of the fractional integral",
        r"""
        This page goes beyond that paper.
        \section{The definition}
        On an interval that starts at $t_0$, the Riemann--Liouville integral of order $\alpha > 0$ is
        \[
        I^\alpha f(t) = \frac{1}{\Gamma(\alpha)} \int_{t_0}^t (t - s)^{\alpha - 1} f(s) \, ds.
        \]
        We project it, $I^\alpha B(t) \simeq P^\alpha B(t)$. Let $f$ be the hybrid function of degree $n$ on
        the block $[c, d]$, and $g$ that of degree $m$ on $[u, v]$. The entry in the row of $f$ and the
        column of $g$ is
        \[
        P^\alpha_{fg} = \frac{2m + 1}{v - u} \int_u^v g(t) \, I^\alpha f(t) \, dt.
        \]
        \section{The closed form}
        Write $\phi_\beta(w) = w^\beta / \Gamma(\beta + 1)$ for $w > 0$, and $\phi_\beta(w) = 0$ otherwise.
        Euler's beta integral gives $I^\alpha \phi_\beta(t - z) = \phi_{\alpha + \beta}(t - z)$ for
        $z \ge t_0$. The function $f$ is a polynomial that is switched on at $c$ and off at $d$. By Taylor's
        formula at both ends, with derivatives taken from inside the block,
        \[
        f(t) = \sum_{j=0}^n \bigl( f^{(j)}(c) \, \phi_j(t - c) - f^{(j)}(d) \, \phi_j(t - d) \bigr),
        \]
        and $I^\alpha f$ is the same sum with $\phi_{\alpha + j}$ for $\phi_j$. Since $\phi_{\beta + 1}$ is
        an antiderivative of $\phi_\beta$, integrating by parts $m + 1$ times gives
        \[
        \int_u^v g(t) \, \phi_\beta(t - z) \, dt
        = \sum_{i=0}^m (-1)^i \Bigl[ g^{(i)}(x) \, \phi_{\beta + i + 1}(x - z) \Bigr]_{x = u}^{x = v}.
        \]
        With the signs $\sigma_c = \tau_v = 1$ and $\sigma_d = \tau_u = -1$, therefore,
        \[
        P^\alpha_{fg} = \frac{2m + 1}{v - u} \sum_{z = c, d} \, \sum_{x = u, v} \sigma_z \tau_x
        \sum_{j=0}^n \sum_{i=0}^m f^{(j)}(z) \, \phi_{\alpha + i + j + 1}(x - z) \, (-1)^i g^{(i)}(x).
        \]
        Only the corners with $z < x$ count, so the blocks below the diagonal are $0$. Each corner is a
        product of three $r \times r$ matrices, of which the middle one is Hankel. The derivatives are
        \[
        f^{(j)}(d) = (-1)^{n + j} f^{(j)}(c) = \frac{(n + j)!}{j! \, (n - j)! \, (d - c)^j}.
        \]
        Every term is $(x - z)^\alpha / \Gamma(\alpha + 2)$ times a rational function of $\alpha$. On equal
        blocks of width $h$, the factor $h^\alpha$ comes out too, and a block depends only on its distance
        from the diagonal. For $r = 2$ and $q = 2$ on $[0, 1]$,
        """,
        latex(basis, name="P", order=alpha, end="."),
        r"""
        At $\alpha = 1$ this is the paper's $P$. At $\alpha = 2$ it is the projection of the repeated
        integral, and not the square of $P$, which drops the term of degree $r$ after each integration.
        \section{Block pulses: the case $r = 1$}
        Here $f = g = 1$ on their blocks, and only $i = j = 0$ remains:
        \[
        P^\alpha_{fg} = \frac{\phi_{\alpha + 1}(v - c) - \phi_{\alpha + 1}(u - c)
        - \phi_{\alpha + 1}(v - d) + \phi_{\alpha + 1}(u - d)}{v - u}.
        \]
        On equal blocks that lie $k$ places apart, the four distances are $(k + 1) h$, $k h$, $k h$ and
        $(k - 1) h$. This gives the block-pulse matrix of the literature,
        \[
        P^\alpha = \frac{h^\alpha}{\Gamma(\alpha + 2)}
        \begin{pmatrix}
        1 & \xi_1 & \cdots & \xi_{q-1} \\
        0 & 1 & \cdots & \xi_{q-2} \\
        \vdots & \vdots & \ddots & \vdots \\
        0 & 0 & \cdots & 1
        \end{pmatrix},
        \]
        where $\xi_k = (k + 1)^{\alpha + 1} - 2 k^{\alpha + 1} + (k - 1)^{\alpha + 1}$.
        \section{Decimals}
        The terms cancel: $\xi_k$ is of the size $k^{\alpha - 1}$, and its terms of the size $k^{\alpha + 1}$.
        Each further degree of $f$ or $g$ costs two more powers of $k$. Decimals are therefore computed in
        ball arithmetic, at a precision that rises until every entry has its digits. For $\alpha = 3/10$,
        $r = 3$ and $q = 4$,
        """,
        latex(HybridBasis(r=3, q=4), name="P", order="3/10", digits=6, end="."),
    )
