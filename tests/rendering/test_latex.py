import random
import re

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, InputError, latex, reproduce, s, t
from symbolic_hybrid.notation import parse_expression
from symbolic_hybrid.rendering.latex.formulas import formula
from tests.rendering.tex import fragment_faults, needs_tex

y = sp.Function("y")
EXAMPLE = HybridBasis(3, 4)


def squeezed(text):
    return re.sub(r"\s|\[3pt\]|\\[, ]", "", text.replace("\\\\", ";"))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (sp.E - 1, "e - 1"),
        (sp.exp(sp.Rational(1, 4)), "e^{1/4}"),
        (sp.exp(t - s), "e^{t - s}"),
        (sp.exp(-t / (2 * s)), "e^{-t/(2 s)}"),
        (2 * t**3 + t**2 - 12 * t + 12 * sp.sin(t), r"2 t^{3} + t^{2} - 12 t + 12 \sin(t)"),
        (sp.Symbol("s_2_3") * sp.Rational(2, 5), r"\frac{2}{5} s_{23}"),
        (sp.Symbol("lambda") * sp.Symbol("y1") ** 2, r"\lambda y_{1}^{2}"),
        (2 * 3**t, r"2 \cdot 3^{t}"),
        ((-2) ** t, "(-2)^{t}"),
        (sp.Float("2.2e-5", 2), r"2.2 \times 10^{-5}"),
        (sp.Integral(y(s) * y(s).diff(s), (s, 0, t)), r"\int_{0}^{t} y(s) y'(s) \, ds"),
        (y(t).diff(t, 4).subs(t, 0), "y^{(4)}(0)"),
        (sp.Symbol(r"\input{a}%"), r"\text{\textbackslash{}input\{a\}\%}"),
    ],
)
def test_formulas_are_written_as_in_the_paper(expression, expected):
    assert formula(expression) == expected


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice(
            [t, s, t, sp.pi, sp.E, sp.Integer(rng.randint(2, 99)), sp.Rational(-rng.randint(1, 9), 7)]
        )
    u, v = (random_expression(rng, depth - 1) for _ in range(2))
    forms = [u + v, u - v, u * v, -u * v / 3, u / (v**2 + 1), u**2, sp.sqrt(u**2 + 2), sp.sin(u) * v]
    return rng.choice([*forms, sp.exp(sp.cos(u)) - v, u / sp.sqrt(v**2 + 1), sp.log(u**2 + 2) ** 2 * v])


RANDOM = [random_expression(random.Random(seed), 2 + seed % 4) for seed in range(40)]


@pytest.mark.parametrize("expression", RANDOM, ids=range(len(RANDOM)))
def test_latex_reads_back_as_the_same_value(expression):
    lines = re.sub(
        r"\\(begin|end)\{align\*\}|\\(begin|end)group|\\allowdisplaybreaks|\\[][]", "", latex(expression)
    )
    text = re.sub(r"&|\\qquad|\\\\|\\Big(?=/)|\n", " ", lines)
    point = {t: sp.Rational(3, 7), s: sp.Rational(5, 11)}
    read = parse_expression(text, variables=("t", "s"))
    assert float(read.xreplace(point)) == pytest.approx(float(expression.xreplace(point)), rel=1e-12)


def test_p_is_shown_by_its_blocks_with_the_factor_drawn_out():
    text = squeezed(latex(EXAMPLE, name="P"))
    assert "E&H&H&H;0&E&H&H;0&0&E&H;0&0&0&E" in text
    assert r"E=\frac{1}{8}\begin{pmatrix}1&1&0;-\frac{1}{3}&0&\frac{1}{3};0&-\frac{1}{5}&0\end" in text


@pytest.mark.parametrize("r", [2, 3])
def test_the_blocks_of_j_invert_p(r):
    basis = HybridBasis(r, 4, (0, 3))
    found = re.findall(r"(J\w*)=(.*?)\\begin\{pmatrix\}(.*?)\\end", squeezed(latex(basis, name="J")))
    cells = {name: [row.split("&") for row in body.split(";")] for name, _, body in found}
    blocks = {"0": sp.zeros(r)}
    for name, factor, _ in found[1:]:
        blocks[name] = parse_expression(factor) * sp.Matrix(
            [list(map(parse_expression, row)) for row in cells[name]]
        )
        blocks["-" + name] = -blocks[name]
    J = sp.BlockMatrix([[blocks[name] for name in row] for row in cells["J"]]).as_explicit()
    assert sp.eye(4 * r) == J * basis.integration_matrix().T


def test_b_has_characteristic_functions():
    assert r"(96t^{2}-72t+13)\chi_{[1/4,1/2)}" in squeezed(latex(EXAMPLE))
    assert r"B(t)=\bigl(1,2t-1\bigr)^T" in squeezed(latex(HybridBasis(2, 1)))


def test_a_separable_kernel_is_a_sum_of_outer_products():
    text = latex(EXAMPLE, name="G", of="sin(x - y)")
    assert "G=A_{1}A_{2}^T-A_{2}A_{1}^T" in squeezed(text)
    assert r"$A_{1}$ is the projection of $\sin(x)$" in text


def test_a_wide_matrix_loses_no_entry():
    matrix = sp.Matrix(25, 23, lambda i, j: 1000 * (i + 1) + j)
    found = sp.zeros(25, 23)
    for i, j, body in re.findall(
        r"M_\{(\d+):\d+,(\d+):\d+\}=\\begin\{pmatrix\}(.*?)\\end", squeezed(latex(matrix))
    ):
        part = sp.Matrix([list(map(int, row.split("&"))) for row in body.split(";")])
        found[int(i) - 1, int(j) - 1] = part
    assert found == matrix


def test_a_repeated_long_entry_is_named_once():
    long = sum(sp.sin(n) for n in range(1, 7))
    text = squeezed(latex(sp.Matrix([[long, -long, 0], [1, long, long]]), name="K"))
    assert "k_{1}&-k_{1}&0;1&k_{1}&k_{1}" in text
    assert text.count(r"\sin(6)") == 1


def test_a_long_number_keeps_every_digit():
    assert re.sub(r"\D", "", latex(sp.pi, digits=200)) == str(sp.pi.n(200)).replace(".", "")


def test_a_sign_at_the_head_of_a_line_is_no_subtraction():
    assert r"&\quad {-}1" in latex(sp.Matrix([-1] * 40), name="Y")


def test_the_reproduction_has_latex_too():
    assert r"\begin{tabular}" in latex(reproduce())


def test_what_has_no_latex_is_refused():
    with pytest.raises(InputError, match="no LaTeX for a str"):
        latex("exp(t)")


@pytest.fixture(scope="module")
def fragments():
    requests = [
        *((basis, name, None, None) for name in ("B", "P", "E", "L", "J", "C-tilde", "S-hat") for basis in (
            HybridBasis(1, 1), EXAMPLE, HybridBasis(6, 1, (-1, "pi")), HybridBasis(2, 13, ("a", "b")))),
        (HybridBasis(12, 2), "B", None, None),
        (HybridBasis(22, 2), "P", None, None),
        (HybridBasis(11, 2), "J", None, 30),
        (HybridBasis(9, 1), "C-tilde", None, None),
        (HybridBasis(4, 2), "C-tilde", "sin(t)", None),
        (HybridBasis(3, 2), "S-hat", "exp(t-s)", 20),
        (HybridBasis(16, 2), "F", "exp(t)", None),
        (HybridBasis(3, 2), "F", "exp(lambda*t)*cos(omega*t)", None),
        (HybridBasis(3, 2), "K", "exp(-abs(t-s))", None),
        (HybridBasis(2, 1), "K", "exp(t-s)", 100),
        *((EXAMPLE, "G", "sin(t-s)", digits) for digits in (None, 1, 4, 15, 30)),
    ]  # fmt: skip
    others = [
        *RANDOM,
        sp.Rational(3**300, 7**200) * t,
        sp.Piecewise((sum(t**n / n for n in range(1, 30)), t < 1), (0, True)),
        sp.Matrix([[sp.Symbol(name) for name in (r"\end{document}", "a_b&c#", "ж", "Ω_1", "rate", "x'")]]),
        sp.Abs(t - 1) * sp.besselj(0, t) ** 2 + sp.Max(t, s) * sp.Heaviside(t) + sp.erf(t) + sp.floor(t / 2),
        sp.eye(14),
        sp.Matrix([list(range(60))]),
    ]
    named = {
        str(request): latex(request[0], request[3], name=request[1], of=request[2]) for request in requests
    }
    return named | {f"other {i}": latex(other) for i, other in enumerate(others)}


@needs_tex
@pytest.mark.parametrize("points", [10, 11, 12])
def test_fragments_fit_the_page(fragments, tmp_path, points):
    assert fragment_faults(fragments, tmp_path, points) == []


@needs_tex
def test_the_check_sees_errors_and_overfull_boxes(tmp_path):
    faults = fragment_faults({"wide": rf"\[{'x' * 200}\]", "broken": r"\nonesuch"}, tmp_path)
    assert [fault.split()[1:3] for fault in faults] == [["wide:", "Overfull"], ["broken:", "!"]]
