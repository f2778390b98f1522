import re
import shlex
import shutil
from pathlib import Path

import numpy
import pytest
import sympy as sp

from symbolic_hybrid import InputError, Problem, derive, load_problem, solve
from symbolic_hybrid.basis.grid import S, T
from symbolic_hybrid.notation import parse_expression
from symbolic_hybrid.problem.terms import Derivative
from symbolic_hybrid.rendering.worked.matrix_form import ONE, MatrixForm
from tests.rendering.tex import document_faults, needs_tex

pytestmark = pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")

EXAMPLE_1, EXAMPLE_2 = (load_problem(f"example-{n}") for n in (1, 2))
TWO_FORMULAS = Problem("y(t) + int(y(s)/(1 + abs(t-s)), s, 0, 1) = t")
KINDS = {
    "Fredholm": EXAMPLE_1.problem,
    "Volterra": EXAMPLE_2.problem,
    "boundary values": Problem("y'' + t*int(y(s), s, 0, t) = cos(pi*t)", ["y(0) = 1", "y(1) = -1"]),
    "integral condition": Problem("u''(x) = u(x) + x^2", ["u(0) = 1", "int(x*u(x), x, 0, 2) = 5"], (0, 2)),
    "coupled ends": Problem("y'' = t*y(0) - y", ["y(0)^2 + y(1) = 2", "y'(0) = 2*y(1)"]),
    "odd interval": Problem("y' = cos(t)*y", ["y(-pi) = 1"], ("-pi", "sqrt(2) + e")),
    "cubic": Problem("y' = exp(t) + t*int(y(s)^2*y'(s), s, 0, t)/9", ["y(0) = 1/2"]),
    "first kind": Problem("int(exp(s-t)*y(s), s, 0, t) = sin(t)"),
    "kink": Problem("y(t) = log(2+t) + int(abs(t-s)*y(s), s, -1, 1)/4", interval=(-1, 1)),
    "inseparable": Problem(
        "y' + y - int(exp(s*(t-s))*y(s), s, 0, t) = 1 + int(sin(t*s)*y(s), s, 0, 1)/5", ["y(0) = 1"]
    ),
    "known integral": Problem("y' = tan(t) + int(sin(s) + y(s)^2, s, 0, t)", ["y(0) = 0"]),
    "local products": Problem("(1+t)*y' + exp(-t)*y^2*y' + y(1/2) = y*int(y(s), s, 0, t)/3", ["y(0) = 1/2"]),
    "system": Problem(["S' = -S*R", "R' = S*R - int(R(s), s, 0, t)"], ["S(0) = 1", "R(0) = 1/10"]),
    "third order": Problem(
        "y''' = 1 + int((t-s)^2*y(s), s, 0, t)", ["y(0) = 1", "y'(0) = 2", "y''(0) = 1"], (0, "pi")
    ),
}


def floats(matrix):
    return numpy.array(matrix.evalf(30).tolist(), dtype=float)


def evaluated(line, values, basis):
    """A printed side of an equation, computed with the whole matrices of the basis."""
    text = re.sub(r"\\,|\\cdot|\\big[lr]", " ", line)
    names = {latex: f"v{i}" for i, latex in enumerate(sorted(values, key=len, reverse=True))}
    text = re.sub(r"\\widehat\{S\}(_\{\d+\})?", r"\\widehat{S\1}", text)
    text = re.sub("|".join(map(re.escape, names)), lambda match: names[match[0]], text)
    text = re.sub(r"\\wide(tilde|hat)\{(v\d+)\}", r"\1(\2)", text).replace("^T", ".T")
    text = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"(\1/\2)", text)
    total = 0
    functions = {
        "tilde": lambda C: floats(basis.product_matrix(C)),
        "hat": lambda matrix: floats(basis.quadratic_form(matrix)),
    }
    scope = functions | {names[latex]: value for latex, value in values.items()}
    for term in text.replace(" - ", " + -1 ").split(" + "):
        product = numpy.ones((1, 1))
        for factor in reversed(re.findall(r"\( *v\d+ v\d+ *\)|\S+", term)):
            value = numpy.atleast_2d(eval(re.sub(r"(v\d+) (v\d+)", r"\1@\2", factor), scope))
            product = value * product if 1 in (value.size, product.size) else value @ product
        total = total + product
    return total


def printed_residuals(problem, order, kernels=None, r=3, q=2):
    solution = solve(problem, r, q, factor_order=order)
    basis, root = solution.basis, solution._root
    form = MatrixForm(problem, root.model)
    values = {ONE: basis.project(1), "P": basis.integration_matrix(), "L": basis.gram_matrix()}
    values |= {
        f"B^T({x})": basis.functions().subs("t", sp.S(x)).T for x in (1, sp.S.Half) if basis.interval[1] >= x
    }
    starts = dict(root.model.initial) | {d: float(x) for d, x in root.free_starts.items()}
    values |= {form.value(d, basis.interval[0]): sp.Matrix([x]) for d, x in starts.items()}
    columns = solution.coefficients if len(problem.unknowns) > 1 else {"": solution.coefficients}
    for u, Y in enumerate(columns.values()):
        initial = [starts[Derivative(u, i)] for i in range(root.model.orders[u])]
        values |= {
            form.vector(Derivative(u, n)): basis.derivative(Y, n, initial) for n in range(len(initial) + 1)
        }
    for letter in "FCW":
        values |= {name: basis.project(f, variable=T, digits=20) for f, name in form.named[letter].items()}
    for kernel, name in (form.named["K"] | form.named["G"]).items():
        values[name] = (
            kernels[name] if kernels else basis.project_kernel(kernel.formula, variables=(T, S), digits=15)
        )
    values = {name: floats(matrix) for name, matrix in values.items()}
    for name, pieces in form.definitions("S") + form.definitions("V"):
        values[name] = evaluated("".join(piece.latex for piece in pieces), values, basis)
    for pieces in form.equations + form.conditions:
        left, right = (
            evaluated(side, values, basis) for side in "".join(p.latex for p in pieces).split(" = ")
        )
        yield abs(left - right).max()


@pytest.mark.parametrize(
    ("kind", "order"),
    [(kind, "descending") for kind in KINDS if kind != "inseparable"]
    + [(kind, "ascending") for kind in ("Volterra", "cubic", "local products")],
)
def test_the_printed_system_is_the_one_that_was_solved(kind, order):
    assert max(printed_residuals(KINDS[kind], order)) < 1e-11


@pytest.mark.parametrize("problem", [TWO_FORMULAS, KINDS["inseparable"]])
def test_the_printed_kernels_solve_the_printed_system(problem):
    found = re.findall(r"([KG]) = \\begin\{pmatrix\}(.*?)\\end", derive(problem, 2, 2), re.DOTALL)
    kernels = {
        name: sp.Matrix([list(map(parse_expression, row.split("&"))) for row in body.split("\\\\")])
        for name, body in found
    }
    assert max(printed_residuals(problem, "descending", kernels, 2, 2)) < 1e-5


def test_example_2_has_the_papers_formulas_and_numbers():
    text = re.sub(r"\s|\\[, ]", "", derive(EXAMPLE_2.problem, 3, 4, exact=EXAMPLE_2.exact))
    assert r"y(t)+\int_{0}^{t}\sin(t-s)y(s)y'(s)ds" in text
    assert r"Y+\widehat{S}^T=F" in text
    assert "0.0208496,0.0312848,0.0104457," in text
    assert "0.0208333,0.0312487,0.0104375," in text
    assert r"$0.5$&$0.250098$&$9.8\times10^{-5}$" in text


def test_a_kinked_kernel_is_split_in_the_open():
    text = re.sub(
        r"\s|\\[, ]|&|\\qquad|\\\\", "", derive(Problem("y(t) = t + int(abs(t-s)*y(s), s, 0, 1)"), 2, 1)
    )
    assert r"\int_{0}^{1}(t-s)y(s)ds" in text.split("thisreads")[1].split("section")[0]
    assert r"-2\int_{0}^{t}(t-s)y(s)ds" in text.split("thisreads")[1].split("section")[0]


@needs_tex
@pytest.mark.parametrize(("r", "q"), [(2, 1), (3, 4), (5, 3)])
@pytest.mark.parametrize("example", [EXAMPLE_1, EXAMPLE_2], ids=["1", "2"])
def test_the_examples_compile_cleanly(example, r, q, tmp_path):
    assert document_faults(derive(example.problem, r, q, exact=example.exact), tmp_path) == []


@needs_tex
@pytest.mark.parametrize("problem", [*KINDS.values(), TWO_FORMULAS], ids=[*KINDS, "two formulas"])
def test_every_kind_of_problem_compiles_cleanly(problem, tmp_path):
    assert document_faults(derive(problem, 4, 2), tmp_path) == []


@needs_tex
@pytest.mark.parametrize(("r", "q", "digits"), [(1, 1, 1), (12, 9, 15), (2, 2, 70)])
def test_odd_names_and_sizes_compile_cleanly(r, q, digits, tmp_path):
    x, f = sp.Symbol("x_%"), sp.Function(r"\input{f}")
    problem = Problem(sp.Eq(f(x).diff(x) + x * f(x), sp.exp(x)), {f(0): 1})
    assert document_faults(derive(problem, r, q, digits=digits), tmp_path) == []


def test_a_basis_too_large_to_print_is_refused():
    with pytest.raises(InputError, match="or use solve"):
        derive(EXAMPLE_1.problem, 8, 64)


def test_the_command_passes_its_options_on(cli):
    arguments = """derive "y' = k*y^2" --given "y(1) = 1" --interval 1 2 --set k=-1 --known 1/t --digits 4"""
    outcome = cli(*shlex.split(arguments), "-r", 3, "-q", 2)
    problem = Problem("y' = -y^2", ["y(1) = 1"], (1, 2))
    assert outcome[:2] == (0, derive(problem, 3, 2, digits=4, exact="1/t"))
    assert "0.0312507," in cli("derive", "example-2", "-r", 3, "-q", 4, "--factor-order", "ascending").out


def test_the_examples_in_the_help_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"symbolic-hybrid (derive .* -o .*)", cli("derive", "--help").out)
    assert [cli(*shlex.split(line)).status for line in lines] == [0, 0]
    assert Path("ode.tex").read_text().endswith("\\end{document}\n")


@needs_tex
def test_a_pdf_comes_alone(cli, tmp_path):
    assert cli("derive", "example-1", "-r", 3, "-q", 2, "-o", tmp_path / "a b.pdf").status == 0
    assert [(path.name, path.read_bytes()[:5]) for path in tmp_path.iterdir()] == [("a b.pdf", b"%PDF-")]


def test_without_tex_the_source_is_kept_and_no_file_is_lost(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    (tmp_path / "paper.tex").write_text("my article")
    for _ in range(2):
        outcome = cli("derive", "example-1", "-r", 3, "-q", 2, "-o", tmp_path / "paper.pdf")
    assert outcome.status == 2
    assert "texlive-latex-base" in outcome.err and "paper-1.tex" in outcome.err
    files = {path.name: path.read_text()[:14] for path in tmp_path.iterdir()}
    assert files == {"paper.tex": "my article", "paper-1.tex": r"\documentclass"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("example-1 -r 3", "Add -r and -q"),
        ("example-1 -r 3 -q 2 -o a.docx", ".tex or .pdf"),
        ("example-1 -r 3 -q 2 --digits 0", "at least 1"),
    ],
)
def test_bad_input_is_named(cli, arguments, message):
    outcome = cli("derive", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
