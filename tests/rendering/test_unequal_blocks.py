import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, Problem, derive, latex, plot, solve
from symbolic_hybrid.rendering.edges import in_powers
from symbolic_hybrid.rendering.plots.figures import Sampling
from tests.rendering.tex import document_faults, fragment_faults, needs_tex

HALF = sp.S.Half
GRADED = [0, *(HALF**k for k in range(200, 0, -3)), 1 / sp.sqrt(2), 1 - HALF**90, 1]
SQUARE = Problem("y' = 2 t", ["y(0) = 0"])


@pytest.mark.parametrize(
    "edge", [0, 1 - HALF**90, 60 * HALF**70, "7/10**9", "pi/3 - sqrt(2)/2**50", "1/7**30"]
)
def test_a_compact_edge_is_exact(edge):
    edge = sp.S(edge)
    assert sum(c * sp.Integer(base) ** n for c, base, n in in_powers(edge)) == edge


def test_short_edges_stand_in_the_formulas():
    text = latex(HybridBasis.on_edges(2, "0,1/4,1"))
    assert r"8 t - 1" in text
    assert r"\chi_{[1/4, 1]}" in text


@needs_tex
def test_graded_blocks_fit_the_page(tmp_path):
    basis = HybridBasis.on_edges(3, GRADED)
    fragments = {name: latex(basis, name=name) for name in "BPLJ"}
    fragments |= {f"r {r}": latex(solve(SQUARE, r, edges=GRADED)) for r in (3, 4)}
    assert all("2^{-200}" in fragment for fragment in fragments.values())
    assert fragment_faults(fragments, tmp_path) == []
    document = derive(SQUARE, 3, edges=[0, HALF**40, 1 / sp.sqrt(2), 1])
    assert "equal blocks of" not in document
    assert document_faults(document, tmp_path) == []


def test_many_blocks_of_like_widths_are_not_stretched():
    edges = [k for k in range(451) if k % 3 != 1]
    assert not Sampling(HybridBasis.on_edges(2, edges)).has_thin_blocks


def test_a_plot_resolves_a_layer(tmp_path):
    solution = solve(SQUARE, 3, edges="0,1e-6,1")
    blocks = Sampling(solution.basis, stretched=True)
    assert blocks.has_thin_blocks
    assert sum(0 < float(x) < 1e-6 for x in blocks.points(0)) > 20
    plot(solution, tmp_path / "layer.svg", known="t^2")
    assert "every block drawn equally wide" in (tmp_path / "layer.svg").read_text()
