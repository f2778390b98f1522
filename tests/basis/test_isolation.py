"""Results depend on no global setting, and change none."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from flint import ctx
from mpmath import mp

from symbolic_hybrid import HybridBasis, t

BASIS = HybridBasis(2, 1)


def mean_to(digits):
    f = sp.exp(t) + 1 / (digits + t)  # another function each time, so that no cache answers
    return BASIS.project(f, digits=digits)[0], sp.E - 1 + sp.log(sp.Rational(digits + 1, digits)), digits


def is_right(found, expected, digits):
    return abs(found - expected.evalf(digits + 10)) < sp.Rational(1, 10**digits)


@pytest.mark.parametrize("bits", [4, 700])
def test_the_callers_precision_is_neither_used_nor_changed(bits):
    before = ctx.prec, mp.prec
    ctx.prec = mp.prec = bits
    try:
        result, exact = mean_to(40 + bits % 9), BASIS.project(sp.sqrt(bits * t))
        after = ctx.prec, mp.prec
    finally:
        ctx.prec, mp.prec = before
    assert after == (bits, bits)
    assert is_right(*result)
    assert exact == sp.sqrt(bits) * sp.Matrix([10, 6]) / 15


def test_threads_that_ask_for_different_digits():
    before = ctx.prec, mp.prec
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(mean_to, range(5, 125, 10)))
    assert (ctx.prec, mp.prec) == before
    assert all(is_right(*result) for result in results)


def test_a_basis_survives_pickling():
    basis = HybridBasis(3, 2, (0, sp.pi))
    assert pickle.loads(pickle.dumps(basis)) == basis
