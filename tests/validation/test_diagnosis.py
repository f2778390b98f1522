import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.polynomial import legendre

from symbolic_hybrid import HybridBasis, HybridWarning, InputError, assert_valid, validate
from tests.validation.oracle import FUNCTION, KERNEL, places, precise, true
from tests.validation.writers import latex, ratio, table

P = true("P", 3, 4)


def changed(M, place, value):
    M = M.copy()
    M[place] = value
    return M


def test_a_wrong_entry_comes_with_its_exact_value_block_and_degree():
    result = validate("P", changed(P, (4, 3), 1 / 24))
    (entry,) = result.wrong_entries
    assert (entry.row, entry.column, entry.expected) == (5, 4, "-1/24")
    assert (entry.blocks, entry.degrees) == ((2, 2), (1, 0))
    assert "wrong sign" in str(result)


@pytest.mark.parametrize(
    ("matrix", "stated", "options"),
    [
        (P.T, {}, {"transposed": True}),
        (P, {"transposed": True}, {"transposed": False}),
        (true("P", 3, 2, orthonormal=True), {}, {"normalisation": "orthonormal"}),
        (true("P", 3, 2, by_degree=True), {}, {"ordering": "degree"}),
        (np.triu(np.ones((8, 8))) / 4 - np.eye(8) / 8, {}, {"interval": (0, 2)}),
        (P * np.pi, {}, {"interval": (0, "pi")}),
        (legendre.legint(np.eye(6), lbnd=-1, scl=0.5), {}, {"transposed": True, "extra_degree": True}),
        (P, {"r": 4, "q": 3}, {"r": 3, "q": 4}),
        (P, {"r": 2, "q": 4}, {"r": 3, "q": 4}),
    ],
)
def test_another_convention_names_the_options_that_accept_it(matrix, stated, options):
    result = validate("P", matrix, **stated)
    assert (result.verdict, result.options) == ("other-convention", options)
    assert not result
    assert validate("P", matrix, **stated | options)


def by_sums_of_powers(r):
    """P for one block, in floats and by way of monomials, which cancel."""
    shifted = [legendre.Legendre.basis(m, [0, 1]).convert(kind=np.polynomial.Polynomial) for m in range(r)]
    return np.array(
        [[(2 * n + 1) * (p.integ() * g).integ()(1) for n, g in enumerate(shifted)] for p in shifted]
    )


@pytest.mark.parametrize(
    ("name", "matrix", "words"),
    [
        ("P", -P, "whole matrix has the wrong sign"),
        ("P", P * 1.2345, "1.2345 times the true one"),
        ("P", np.where(P == 0.25, 0, P), "Every H block is missing"),
        ("P", np.where(P == 0.25, 0, P) + (P == 0.25).T / 4, "wrong side of the diagonal"),
        ("P", changed(P, (0, 9), 0), "missing at block (1,4)"),
        ("P", np.where(P == 0.25, 0.125, P), "factor of 1/2. They lie in the H blocks"),
        ("P", table(np.trunc(P * 1e4) / 1e4, "%.4f"), "truncated"),
        ("P", P.round(5), "rounded to 5 decimals"),
        ("P", P.astype("f4").astype(float), "single precision"),
        ("P", by_sums_of_powers(12), "grow with the degree"),
        ("P", true("L", 3, 4), "Validate it as L"),
        ("F", true("F", 3, 4) / np.tile([[1], [3], [5]], (4, 1)), "each degree is off by its own factor"),
    ],
)
def test_patterns_are_named(name, matrix, words):
    result = validate(name, matrix, of=FUNCTION if name == "F" else None, r=12 if "grow" in words else 3)
    assert result.verdict == "mismatch"
    assert words in str(result)


@pytest.mark.parametrize(
    "matrix", [np.random.default_rng(1).normal(size=(6, 6)), np.eye(6), np.zeros((6, 6))]
)
def test_no_reading_is_forced(matrix):
    result = validate("P", matrix)
    assert (result.verdict, result.r, result.wrong_entries) == ("mismatch", None, ())
    assert "nothing fits" in str(result)


def test_a_spoilt_largest_entry_does_not_hide_the_interval():
    assert places(validate("P", changed(true("P", 4, 1, (0, 2)), (0, 1), 1.01))) == [(1, 2)]


def test_a_lost_row_is_not_a_convention():
    with pytest.raises(InputError, match="11 x 12"):
        validate("P", P[1:])


def test_the_wrong_kernel_does_not_fit():
    assert validate("K", true("K", 2, 2), of="exp(t - s)").verdict == "mismatch"


def test_a_long_vector_has_its_r_and_q_found():
    r, q = 3, 96  # t^2 on the block with middle c and half width h
    c, h = (np.arange(q) + 0.5) / q, 0.5 / q
    F = np.column_stack([c**2 + h**2 / 3, 2 * c * h, np.full(q, 2 * h**2 / 3)]).ravel()
    result = validate("F", F, of="t^2")
    assert (result.verdict, result.r, result.q) == ("match", r, q)


class TestTolerance:
    def test_exact_entries_are_compared_exactly(self):
        assert validate("F", [sp.E - 1, 9 - 3 * sp.E], of="exp(t)").tolerance == 0
        assert places(validate("P", "[1/2 1/2; -1/6+1/10^40 0]")) == [(2, 1)]
        assert places(validate("F", "[e-1; 9-3*e+exp(-99)]", of="exp(t)")) == [(2, 1)]

    def test_short_entries_share_the_decimals_of_the_file(self):
        result = validate("P", "[0.5 0.5; -0.1667 0]")
        assert result and float(result.tolerance) == pytest.approx(5e-5)
        assert places(validate("F", "[1.7 0.8452]", of="exp(t)")) == [(1, 1)]
        assert places(validate("F", "[1.7183 0.8452 0]", of="exp(t)")) == [(1, 3)]

    @pytest.mark.parametrize(("dtype", "passes", "fails"), [("f8", 2e-16, 1e-14), ("f4", 1e-7, 1e-5)])
    def test_floats_get_a_few_rounding_errors(self, dtype, passes, fails):
        assert validate("P", changed(P, (5, 0), passes).astype(dtype))
        assert places(validate("P", changed(P, (5, 0), fails).astype(dtype))) == [(6, 1)]

    @pytest.mark.parametrize("cell", ["%.17g", "%.15g", "%.18e", "%.12f"])
    def test_a_small_error_shows_in_long_decimals(self, cell):
        for M in (P, true("P", 1, 4)):
            assert places(validate("P", table(changed(M, (0, 0), 0.125 + 1e-11), cell))) == [(1, 1)]

    def test_high_precision_is_held_to_its_digits(self):
        with mpmath.workdps(25):
            M = mpmath.matrix(precise("P", 3, 2).tolist()) * 1
            assert validate("P", M)
            M[1, 0] = -1 / 12
            assert places(validate("P", M)) == [(2, 1)]

    @pytest.mark.parametrize(
        "text",
        [
            table(P.astype("f4"), "%.8e"),
            table(P.astype("f4"), str),
            repr(true("P", 3, 2).astype("f4")),
            "[0.5 0.5; -0.5*0.3333333333333333 0]",
        ],
    )
    def test_printed_floats_are_allowed_their_rounding(self, text):
        assert validate("P", text)

    @pytest.mark.parametrize(
        "write",
        [
            lambda x, j: f"{x:.5E}" if abs(x) < 1e-2 else f"{x:.9f}".rstrip("0"),  # a spreadsheet
            lambda x, j: f"{x:.6e}" if j == 2 else f"{x:.{7 + j}f}",  # R
        ],
    )
    def test_digits_may_differ_within_a_file(self, write):
        def text(K):
            return "\n".join(",".join(write(x, j) for j, x in enumerate(row)) for row in K)

        K = true("K", 3, 2)
        assert validate("K", text(K), of=KERNEL, r=3)
        assert places(validate("K", text(changed(K, (0, 0), K[0, 0] + 1e-6)), of=KERNEL, r=3)) == [(1, 1)]

    def test_a_given_tolerance_wins(self):
        assert validate("P", P.round(5), tol=1e-5)
        assert not validate("P", table(P, "%.4f"), tol="1e-8")

    @pytest.mark.parametrize(
        ("matrix", "tol", "words"),
        [
            ("[0.5 0.5; -0.2 0]", None, "(2,1), which is -0.2 for -1/6"),
            ("[0.5 -0.2; 0.5 0]", None, "transposed"),
            (table(np.triu(np.ones((10, 10))) / 10, "%g"), None, "off by a factor of 2"),
            (changed(P, (4, 3), 1 / 24), 0.1, "wrong sign"),
        ],
    )
    def test_a_coarse_tolerance_is_inconclusive(self, matrix, tol, words):
        with pytest.warns(HybridWarning, match="too coarse"), pytest.raises(AssertionError) as failure:
            assert_valid("P", matrix, tol=tol)
        assert str(failure.value).startswith("Inconclusive") and words in str(failure.value)

    def test_a_coarse_tolerance_still_knows_equal_entries_and_gross_errors(self):
        assert validate("P", table(true("P", 1, 10), "%g"))
        assert validate("P", P, tol=0.1)
        assert places(validate("P", "[0.5 0.5; 0.2 0]")) == [(2, 1)]

    @pytest.mark.parametrize("cell", [str, "%.7g", "%.8f"])
    @pytest.mark.parametrize(("name", "r", "q"), [("P", 3, 2), ("P", 1, 7), ("F", 2, 3)])
    def test_single_precision_may_hide_in_few_digits(self, name, r, q, cell):
        M, of = true(name, r, q).astype("f4"), FUNCTION if name == "F" else None
        assert validate(name, table(M, cell), of=of)
        assert places(validate(name, table(changed(M, (0, 0), M[0, 0] * 1.00001), cell), of=of)) == [(1, 1)]

    def test_engineering_notation(self):
        def engineering(x):
            exponent = 3 * int(np.log10(abs(x)) // 3) if x else 0
            return f"{x / 10.0**exponent:.4f}e{exponent:+04d}"

        M = true("P", 5, 4)
        assert validate("P", table(M, engineering))
        assert places(validate("P", table(changed(M, (0, 0), 0.1250002), engineering))) == [(1, 1)]

    @pytest.mark.parametrize(
        "text",
        [table(changed(P, (4, 0), 1e-14), "%.8e"), "[0.5 0.5; -0.166666 0]", "[0.500 0.500; -1001/6000 0]"],
    )
    def test_a_wrong_entry_exceeds_the_tolerance_that_is_shown(self, text):
        report = validate("P", text).as_dict()
        (entry,) = report["wrong_entries"]
        assert float(report["max_error"]) >= float(entry["error"]) > float(report["tolerance"])


def test_a_given_r_and_q_are_not_overruled_by_a_worse_reading():
    K = np.zeros((6, 6))
    K[1, 0], K[0, 1] = 1 / 2, -1 / 7  # t - s has -1/2 there
    result = validate("K", K, of="t - s", r=6, q=1)
    assert (result.r, result.q, places(result)) == (6, 1, [(1, 2)])
    assert not validate("F", [0, 1.718282, 0.845155, 0.139864], of="exp(t)", r=3, q=1).options


def test_latex_in_halves_keeps_the_places_of_the_whole():
    K = changed(true("K", 3, 2), (1, 4), 0.5)
    left, right = (latex(half, "%.4f", "matrix") for half in (K[:, :3], K[:, 3:]))
    text = rf"\begin{{eqnarray}} K&=&\left({left}\right. \\ && \left.{right}\right) \end{{eqnarray}}"
    assert places(validate("K", text, of=KERNEL)) == [(2, 5)]


@pytest.mark.parametrize(("name", "own"), [("C-tilde", "F"), ("S-hat", "K")])
@pytest.mark.parametrize("convention", [{}, {"orthonormal": True, "by_degree": True}])
def test_the_users_own_C_or_S(name, own, convention):
    M, given = true(name, 3, 2, **convention), true(own, 3, 2, **convention)
    verdict = "other-convention" if convention else "match"
    assert validate(name, M, of=given).verdict == verdict
    assert validate(name, M, of=table(given, "%.5f")).verdict == verdict
    assert places(validate(name, changed(M, (1, 0), 7), of=given)) == [(2, 1)]


def test_a_product_matrix_in_symbols():
    assert validate("C-tilde", "[a0 a1; a1/3 a0]")
    assert places(validate("C-tilde", "{{c1, c2}, {c2/5, c1}}")) == [(2, 1)]
    assert validate("C-tilde", "[2 6; 2 2]", of="[2 6]")


def test_the_assertion_carries_the_diagnosis():
    assert_valid("P", table(P, ratio), r=3, q=4)
    for matrix in (P.T, changed(P, (4, 3), 0)):
        with pytest.raises(AssertionError) as failure:
            assert_valid("P", matrix)
        assert str(failure.value) == str(validate("P", matrix))


def test_J_may_carry_the_rounding_errors_of_an_inverse():
    P = np.array(HybridBasis(4, 3).integration_matrix(), float)
    J = np.linalg.inv((P + np.random.default_rng(0).uniform(-1e-16, 1e-16, P.shape)).T)
    assert validate("J", J)
    J[5, 2] += 1e-9
    assert [entry[:2] for entry in validate("J", J).wrong_entries] == [(6, 3)]
