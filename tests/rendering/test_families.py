"""The matrices and families beyond the paper, as they are written out."""

import json

import pytest

from symbolic_hybrid import HybridBasis, latex, plot
from tests.rendering.tex import fragment_faults, needs_tex

BASES = {
    "orthonormal": HybridBasis(3, 2, normalisation="orthonormal"),
    "chebyshev": HybridBasis(3, 2, family="chebyshev"),
    "chebyshev2": HybridBasis(2, 2, (0, 2), family="chebyshev2", normalisation="orthonormal"),
    "bernstein": HybridBasis.on_edges(3, [0, "1/3", 1], family="bernstein"),
    "haar": HybridBasis(1, 4, family="haar"),
}
REQUESTS = [
    *({"name": name} for name in ("B", "P", "L", "J", "dB", "C-tilde", "S-hat")),
    {"name": "P", "order": "1/2"},
    {"name": "dB", "order": "1/2", "digits": 5},
    {"name": "Q", "of": "t - 1/3"},
    {"name": "F", "of": "exp(t)"},
    {"name": "K", "of": "t s"},
]


@needs_tex
@pytest.mark.parametrize("basis", BASES.values(), ids=BASES)
def test_every_matrix_fits_the_page(basis, tmp_path):
    assert not fragment_faults(
        {str(i): latex(basis, **request) for i, request in enumerate(REQUESTS)}, tmp_path
    )


def test_the_blocks_of_dB():
    """p_1' = p_0 in x, and x = 4t - 1 on the first of two blocks."""
    text = "".join(latex(HybridBasis(2, 2), name="dB").split())
    assert r"D_{0}&0\\0&D_{0}" in text
    assert r"0&0\\4&0" in text


def test_haars_functions_as_text(cli):
    _, out, _ = cli("matrix", "B", "-r", 1, "-q", 4, "--family", "haar")
    assert "b(4) = sqrt(2) on 1/2 <= t < 3/4, -sqrt(2) on 3/4 <= t <= 1" in out


def test_json_names_the_family(cli):
    _, out, _ = cli("matrix", "P", "-r", 1, "-q", 2, "--family", "haar", "--format", "json")
    found = json.loads(out)
    assert (found["family"], found["entries"]) == ("haar", [["1/2", "-1/4"], ["1/4", "0"]])


@pytest.mark.parametrize("name", ["chebyshev2", "haar"])
def test_the_basis_is_drawn(name, tmp_path):
    plot(BASES[name], tmp_path / "B.png")
    assert (tmp_path / "B.png").read_bytes().startswith(b"\x89PNG")
