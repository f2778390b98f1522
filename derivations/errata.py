"""Where the paper's printed values differ from the computed ones, with the evidence for each."""

import warnings
from decimal import Decimal

import sympy as sp

from derivations._article import article, confirmed
from symbolic_hybrid import (
    HybridBasis,
    HybridWarning,
    error_bound,
    latex,
    load_problem,
    reproduce,
    s,
    solve,
    solve_all,
    t,
)
from symbolic_hybrid.arithmetic.numbers import decimal_string

COARSE, FINE, VOLTERRA = "Example 1, r=2, q=1", "Example 1, r=3, q=4", "Example 2, r=3, q=4"


def fixed(value: object, digits: int = 6) -> str:
    return f"{Decimal(decimal_string(value, digits)):f}"


def table(header: list[str], rows: list[list[str]]) -> str:
    """The first column is prose, and the others are formulas."""
    lines = [" & ".join([name, *(f"${cell}$" for cell in cells)]) + r" \\" for name, *cells in rows]
    top = [r"\begin{center}", rf"\begin{{tabular}}{{@{{}}{'l' * len(header)}@{{}}}}", r"\toprule"]
    head = " & ".join(header) + r" \\"
    return "\n".join([*top, head, r"\midrule", *lines, r"\bottomrule", r"\end{tabular}", r"\end{center}"])


def projection_and_root(printed: dict[str, str]) -> list[str]:
    basis, problem, e, c = HybridBasis(2, 1), load_problem("example-1").problem, sp.E, sp.Symbol("c")
    K, F, L = basis.project_kernel(sp.exp(t - s)), basis.project(sp.exp(t + 1)), basis.gram_matrix()
    V = confirmed(sp.Matrix([e - 1, -3 * e + 9]), basis.project(sp.exp(t)))

    def residual(Y: sp.Matrix) -> sp.Matrix:
        return Y + K * basis.product_matrix(Y) * L * basis.derivative(Y, 1, [1]) - F

    quadratic = 12 * (e - 3) * (e**2 - 8 * e + 13) * c**2 + e * c - e**2
    confirmed(quadratic * V / e, residual(c * V))
    root, other = solve_all(problem, 2, 1, exact=True)
    c1, c2 = (solution.coefficients[0] / V[0] for solution in (root, other))
    second = -sp.exp(t + 1) / (e - 1)
    integral = sp.integrate(sp.exp(t - s) * (second * second.diff(t)).subs(t, s), (s, 0, 1))
    confirmed(sp.Matrix([sp.simplify(second + integral - sp.exp(t + 1))]), sp.zeros(1, 1))
    points = [sp.Rational(i, 10) for i in (0, 2, 5, 9)]
    rows = [
        ["Table 1", *(printed[f"{COARSE}: Table 1 at t={float(x)}"] for x in points)],
        ["The root $c_1 V$", *(fixed(root.error(sp.exp(t), x)) for x in points)],
        ["The printed $V$", *(fixed(abs((basis.expand(V) - sp.exp(t)).subs(t, x))) for x in points)],
    ]
    return [
        r"""
        \section{Example 1 at $r = 2$: the printed $Y$ is no root}
        The paper gives $Y = V$, where $V = (e - 1, -3e + 9)^T$, and $y_1(t) = 4e - 10 + (18 - 6e)t$. This is
        the projection of the exact solution $e^t$. The algebraic system is $R(Y) = 0$ with
        $R(Y) = Y + K \widetilde{Y} L J (Y - Y_0) - F$, and $V$ does not solve it:
        """,
        latex(residual(V).T, digits=4, name="R", end=".").replace("R =", "R(V)^T ="),
        r"""
        The kernel is $e^t e^{-s}$ and the right side is $e \cdot e^t$, so $F$ and the columns of $K$ are
        multiples of $V$. Hence every root is a multiple $cV$, and substitution gives
        \[
        R(cV) = \frac{1}{e} \bigl(12 (e - 3)(e^2 - 8e + 13) c^2 + e c - e^2\bigr) V.
        \]
        One root of the quadratic is
        """,
        latex(sp.Eq(sp.Symbol("c_1"), c1), end=","),
        rf"""
        or ${fixed(c1, 30)}$; the other is $c_2 = {fixed(c2)}$. Table~1 holds the errors of $c_1 V$, so the
        table is right and the closed form is not:
        """,
        table(["Error at", *(f"$t = {float(x):g}$" for x in points)], rows),
        rf"""
        The root $c_2 V$ has $y(0) = {fixed(other(0))}$. It approximates $-e^{{t+1}}/(e - 1)$, which solves
        the equation too but misses the condition $y(0) = 1$. The algebraic system uses that condition to form
        $Y'$ and does not impose it.
        """,
    ]


def order_of_factors(printed: dict[str, str]) -> list[str]:
    basis, example = HybridBasis(3, 4), load_problem("example-2")
    G, P = basis.project_kernel(sp.sin(t - s), digits=40), basis.integration_matrix()
    F = basis.project(example.problem.equations[0].rhs, digits=40)
    items = ("Y(2)", "Y(12)", "Table 3 at t=0.0", "Table 3 at t=0.5")
    rows = [["Printed", *(printed[f"{VOLTERRA}: {item}"] for item in items)]]
    names = {
        "descending": r"$G \widetilde{Y'} \widetilde{Y} P$",
        "ascending": r"$G \widetilde{Y} \widetilde{Y'} P$",
    }
    for order, name in names.items():
        solution = solve(example.problem, 3, 4, digits=40, factor_order=order)
        Y = solution.coefficients
        low, high = basis.product_matrix(Y), basis.product_matrix(basis.derivative(Y, 1, [0]))
        S = G * (high * low if order == "descending" else low * high) * P
        confirmed((Y + basis.quadratic_form(S).T - F).applyfunc(lambda x: round(x, 30)), sp.zeros(12, 1))
        errors = (solution.error(example.exact, point) for point in (0, 0.5))
        rows.append([name, *map(fixed, (Y[1], Y[11], *errors))])
    U, V = (HybridBasis(3, 1).product_matrix(C) for C in ([0, 1, 0], [0, 0, 1]))
    return [
        r"""
        \section{Example 2: the order of the factors in $S$}
        With $m = 0$ and $n = 1$, the paper's formula is $S = G \widetilde{Y} \widetilde{Y'} P$. Product
        matrices drop the degrees from $r$ up, and so they do not commute. On one block with $r = 3$, those of
        $p_1$ and $p_2$ have the commutator
        """,
        latex(U * V - V * U, end="."),
        r"""
        The two orders therefore give two algebraic systems. The printed $Y$ and Table~3 belong to the one
        that the text does not state:
        """,
        table(["$S$", "$Y_2$", "$Y_{12}$", "Error at $0$", "Error at $0.5$"], rows),
    ]


def error_theorem(printed: dict[str, str]) -> list[str]:
    found = []
    for name, r, q in (("example-1", 2, 1), ("example-1", 3, 4), ("example-2", 3, 4)):
        example = load_problem(name)
        found.append(error_bound(example.exact, solution=solve(example.problem, r, q)))
    names = {
        "M": "$M$",
        "paper_bound": "Bound",
        "sharpened_bound": "Bound times $q^{-r}$",
        "best_error": r"$\|y - F^T B\|_2$",
        "solution_error": r"$\|y - Y^T B\|_2$",
    }
    rows = [[name, *(fixed(getattr(x, key)) for x in found)] for key, name in names.items()]
    rows.insert(
        1, ["Bound, printed", *(printed[f"{part}: error bound"] for part in (COARSE, FINE, VOLTERRA))]
    )
    return [
        r"""
        \section{The error theorem and its bounds}
        Let $M$ be the maximum of $|y^{(r)}|$ on $[0, 1]$; the paper writes $\mu + 1$ for $r$. On a block of
        width $1/q$, the polynomial of degree below $r$ that interpolates $y$ at the Chebyshev points misses
        it by at most $M q^{-r} / (2^{2r-1} r!)$. These polynomials make up one function in the span of the
        basis, and the projection $F^T B(t)$ of $y$ is at least as near to $y$ in $L^2$. Hence
        \[
        \|y - F^T B\|_2 \le \frac{M}{2^{2r-1} \, r!} \, q^{-r}.
        \]
        The paper's bound is this one without $q^{-r}$. The root $Y$ of the algebraic system is not $F$, and
        \[
        \|y - Y^T B\|_2^2 = \|y - F^T B\|_2^2 + (Y - F)^T L (Y - F).
        \]
        The theorem says nothing of the last term, nor of the errors at single points that the tables hold.
        """,
        table(["", "Ex.~1, $r = 2$", "Ex.~1, $r = 3$", "Ex.~2, $r = 3$"], rows),
        r"""
        For Example 2 the printed bound is $2/192$, as if $M$ were the second derivative of $t^2$. The third
        gives $M = 0$. The projection is indeed exact, while the computed solution is not. In Example~1 at
        $r = 2$ the paper takes $M$ from $y'$ in place of $y''$, which for $e^t$ is the same number.
        """,
    ]


def small_slips(checks: tuple) -> list[str]:
    def rows(*words: str) -> list[list[str]]:
        return [
            [name(check.item), number(check.printed), fixed(Decimal(check.computed), 7)]
            for check in checks
            if check.verdict != "agrees" and any(word in check.item for word in words)
        ]

    def name(item: str) -> str:
        entry = item.partition(": ")[2].replace("largest error in ", "")
        return (
            f"${entry[0]}_{{{entry[2:-1]}}}$"
            if "(" in entry
            else entry.replace("t=", "$t = ") + "$" * ("=" in entry)
        )

    def number(text: str) -> str:
        return f"{Decimal(text):f}"

    return [
        r"""
        \section{The errors quoted in the text}
        Beside each bound at $r = 3$ the text sets one error from the table, and for Table~2 calls it the
        maximum. They are the cells for $t = 0$ and $t = 0.4$; both tables are largest at $t = 0.5$.
        """,
        table(["", "Quoted", "Largest"], rows("largest error")),
        r"""
        \section{Entries of $K$ and $G$}
        At $r = 3$, $q = 4$ these entries are not the true ones, rounded; we read $0.0$ as $0.0000$. The paper
        itself shows most of them to be slips. Both kernels depend on $t - s$ alone, so entry $(i + 3, j + 3)$
        equals entry $(i, j)$, and it prints $K_{5,12} = 0.0004$ beside $K_{2,9} = 0.0003$. Likewise $G$ is
        antisymmetric, and it prints $G_{10,2} = -0.0911$.
        """,
        table(["Entry", "Printed", "Computed"], rows(": K(", ": G(")),
        r"""
        \section{Two cells of Table 3}
        These are cut off after their last digit, where the other cells are rounded.
        """,
        table(["Cell", "Printed", "Computed"], rows("Table 3 at")),
    ]


def document() -> str:
    report = reproduce()
    if not report:
        raise AssertionError(f"No erratum explains {report.unexplained}.")
    printed = {check.item: check.printed for check in report.checks}
    wrong = sum(check.verdict != "agrees" for check in report.checks)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HybridWarning)  # the paper's bases are coarse
        return article(
            "Errata",
            rf"""
            The command \texttt{{symbolic-hybrid reproduce}} compares {len(printed)} printed values with
            computed ones. All but {wrong} agree, and the sections below account for those. Indices count
            from 1.
            """,
            *projection_and_root(printed),
            *order_of_factors(printed),
            *error_theorem(printed),
            *small_slips(report.checks),
        )
