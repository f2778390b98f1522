"""Other families and orders, and matrices that go by another name."""

import json
import math

import numpy as np
import pytest

from symbolic_hybrid import InputError, validate
from tests.validation.oracle import FAMILIES, FUNCTION, KERNEL, OF, places, true
from tests.validation.writers import table


def block_pulse(q, a):
    """P of order a for r = 1, from the second differences of n^(a + 1)."""
    xi = [1] + [(n + 1) ** (a + 1) - 2 * n ** (a + 1) + (n - 1) ** (a + 1) for n in range(1, q)]
    return sum(x * np.eye(q, k=n) for n, x in enumerate(xi)) / q**a / math.gamma(a + 2)


@pytest.mark.parametrize("name", ["P", "dB", "Q", "L", "F"])
@pytest.mark.parametrize(("r", "q"), [(1, 4), (3, 1), (2, 2)])
def test_a_family_matches_another_only_where_they_are_equal(name, r, q):
    matrices = {family: true(name, r, q, family=family) for family in FAMILIES if family != "haar" or r == 1}
    for M in matrices.values():
        for family, own in matrices.items():
            result = validate(name, M, r=r, q=q, of=OF.get(name), family=family)
            assert result.verdict == ("match" if np.allclose(M, own, 0, 1e-14) else "other-convention")


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_a_family_is_found_unasked(cli, tmp_path, family):
    r, q = (1, 8) if family == "haar" else (4, 2)
    (path := tmp_path / "P.csv").write_text(table(true("P", r, q, family=family).T, "%.4f"))
    report = json.loads(cli("validate", "P", path, "--format", "json").out)
    assert (report["verdict"], report["r"], report["q"]) == ("other-convention", r, q)
    assert (report["convention"]["family"], report["convention"]["order"]) == (family, "1")
    assert cli("validate", "P", path, *report["flags"].split()).status == 0


@pytest.mark.parametrize(("a", "order"), [(1 / 2, "1/2"), (0.85, "17/20"), (4 / 3, "4/3"), (2, 2)])
def test_a_simple_order_is_inferred(a, order):
    text = table(block_pulse(4, a), "%.10f")
    assert validate("P", text, order=order)
    result = validate("P", text)
    assert (result.verdict, result.options) == ("other-convention", {"order": order})
    assert result.as_dict()["convention"]["order"] == str(order)


def test_an_order_with_another_interval_or_a_wrong_entry():
    P = block_pulse(4, 1 / 2)
    assert validate("P", table(P * 2**0.5, "%.10f"), order="1/2").options == {"interval": (0, 2)}
    assert validate("P", true("P", 2, 2), order="1/2").options == {"order": 1}
    P[0, 0] *= 2
    assert places(validate("P", table(P, "%.10f"))) == [(1, 1)]


def test_an_order_in_a_symbol():
    assert validate("P", "[1/gamma(alpha + 2)]", order="alpha")
    assert places(validate("P", "[1/gamma(alpha + 1)]", r=1, order="alpha")) == [(1, 1)]


def test_the_caputo_derivative():
    # D^(1/2) (2t - 1) = 4 sqrt(t / pi), whose coefficients are 8/3 and 8/5 over sqrt(pi).
    text = "[0 0; 8/(3*sqrt(pi)) 8/(5*sqrt(pi))]"
    assert validate("dB", text, order="1/2")
    assert validate("dB", text).options == {"order": "1/2"}


@pytest.mark.parametrize(("r", "q"), [(3, 2), (8, 1), (1, 6)])
@pytest.mark.parametrize("order", [2, None])
def test_a_power_of_P_is_a_variant_of_that_order(r, q, order):
    result = validate("P", np.linalg.matrix_power(true("P", r, q), 2), order=order)
    assert (result.verdict, result.convention.order, result.r) == ("other-convention", 2, r)
    assert "power P^2" in result.as_dict()["summary"]


def test_a_delay_by_whole_blocks_fits_several_sizes():
    result = validate("Q", np.eye(8, k=2), of="t - 1/4")
    assert (result.verdict, result.r, result.q) == ("match", 1, 8)
    assert "r=2, q=4 as well" in str(result)
    assert not validate("Q", np.eye(8, k=3), r=1, of="t - 1/4")


@pytest.mark.parametrize(
    ("name", "matrix", "other"),
    [
        ("J", true("dB", 4, 1).T, "dB for r=4, q=1, transposed"),
        ("D", true("dB", 3, 2), "dB for r=3, q=2"),
        ("dB", true("J", 3, 2), "J for r=3, q=2"),
        ("K", true("K", 3, 2) @ true("L", 3, 2), "K L for r=3, q=2"),
        ("C-tilde", true("C-tilde", 3, 2) @ true("L", 3, 2), "C-tilde L for r=3, q=2"),
    ],
)
def test_another_matrix_is_named_first(name, matrix, other):
    result = validate(name, matrix, of={"K": KERNEL, "C-tilde": FUNCTION}.get(name))
    assert str(result).startswith(f"Mismatch: this is not {name} but {other}.")


def test_whole_columns_that_are_wrong():
    P = true("P", 5, 1, family="chebyshev")
    P[:, :2] -= [[0.5, 0.25]]
    result = validate("P", P, family="chebyshev")
    assert places(result) == [(i, j) for i in range(1, 6) for j in (1, 2)]
    assert "fill columns 1, 2" in str(result)


def test_the_rounding_of_C_passes_through_terms_of_both_signs():
    C, product = (true(name, 5, 1, family="bernstein") for name in ("F", "C-tilde"))
    rounded = table(C, "%.6f")
    assert validate("C-tilde", product, of=rounded, family="bernstein")
    assert validate("C-tilde", product + 1e-3 * np.eye(5), of=rounded, family="bernstein").wrong_entries


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("P", {"family": "laguerre"}, "no family"),
        ("P", {"family": "haar"}, "power of 2"),
        ("P", {"r": 3, "family": "bernstein", "normalisation": "orthonormal"}, "not orthogonal"),
        ("L", {"order": 2}, "no order"),
        ("Q", {}, "--of"),
        ("Y", {"family": "chebyshev", "of": "example-1"}, "Legendre"),
    ],
)
def test_what_there_is_not(name, options, words):
    with pytest.raises(InputError, match=words):
        validate(name, np.eye(3), **options)
