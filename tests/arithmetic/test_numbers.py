from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symbolic_hybrid import InputError
from symbolic_hybrid.arithmetic.numbers import decimal_string, exact, sign, to_float, to_mpf

x = sp.Symbol("x")
R = sp.Rational
DISGUISED_ZERO = sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, R(1, 10)),
        (1e-320, R(1, 10**320)),
        (Decimal("2.50"), R(5, 2)),
        (Fraction(-1, 3), R(-1, 3)),
        (mpmath.mpf(3) / 8, R(3, 8)),
        (sp.Float("0.123456789012345678901234567891", 30), R(123456789012345678901234567891, 10**30)),
        (sp.exp(0.3 * x), sp.exp(3 * x / 10)),
    ],
)
def test_numbers_are_read_as_they_print(value, expected):
    assert exact(value) == expected


@pytest.mark.parametrize("value", [float("nan"), float("inf"), mpmath.inf, 1j, True, None, "1", [1]])
def test_what_is_no_real_number_is_refused(value):
    with pytest.raises(InputError, match="finite real number"):
        exact(value)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_survives_the_round_trip(value):
    assert to_float(exact(value)) == value


@pytest.mark.parametrize(
    ("number", "digits", "expected"),
    [
        (sp.pi, 30, "3.14159265358979323846264338328"),
        (sp.E, 1, "3"),
        (R(2, 3), 5, "0.66667"),
        (R(1, 8), 10, "0.125"),
        (R(1, 8), 2, "0.12"),
        (R(3, 8), 2, "0.38"),
        (R(1, 8) + sp.exp(-200), 2, "0.13"),
        (R(3, 8) - sp.exp(-200), 2, "0.37"),
        (1 - sp.exp(-200), 3, "1.00"),
        (sp.exp(sp.pi * sp.sqrt(163)) - 640320**3 - 744, 5, "-7.4993e-13"),
        (DISGUISED_ZERO, 5, "0"),
        (DISGUISED_ZERO**2 + R(1, 3), 5, "0.33333"),
        (sp.Integral(x**x, (x, 0, 1)), 15, "0.783430510712134"),  # the sum of -(-n)^-n
    ],
)
def test_rounding_is_correct(number, digits, expected):
    assert decimal_string(number, digits) == expected


def test_digits_survive_cancellation_beside_an_integral():
    number = sp.exp(300) * DISGUISED_ZERO + sp.Integral(sp.exp(x), (x, 0, 1))
    assert decimal_string(number, 10) == "1.718281828"


def test_cancellation_beyond_reach_is_refused_and_not_called_zero():
    with pytest.raises(InputError, match="cancel"):
        decimal_string(sp.exp(10**6) * DISGUISED_ZERO + 1, 5)


@pytest.mark.parametrize("number", [sp.I, sp.asin(2), sp.sinc(sp.asin(2)), sp.LambertW(-1)])
def test_a_complex_number_has_no_digits(number):
    with pytest.raises(InputError, match="not a finite real"):
        decimal_string(number, 5)


def test_signs_of_tiny_numbers():
    tiny = sp.cos(R(1, 10**100)) - 1
    assert [sign(tiny), sign(DISGUISED_ZERO), sign(-tiny)] == [-1, 0, 1]


def test_an_mpf_keeps_its_digits_whatever_mpmath_is_set_to():
    with mpmath.workdps(3):
        value = to_mpf(sp.sqrt(2), 50)
    with mpmath.workdps(80):
        assert abs(value**2 - 2) < 1e-50


def test_doubles_at_the_ends_of_their_range():
    assert to_float(sp.exp(-(10**6))) == 0
    with pytest.raises(InputError, match="too large"):
        to_float(sp.exp(710))
