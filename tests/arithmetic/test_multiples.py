import pytest
import sympy as sp
from flint import fmpq

from symbolic_hybrid.arithmetic.multiples import total

HALF = sp.S.Half
FUNCTIONS = [sp.sin(HALF), sp.S.One, sp.cos(HALF), sp.exp(-HALF), sp.log(3), sp.cos(sp.Symbol("a"))]


@pytest.mark.parametrize("factors", [[], FUNCTIONS[:1], FUNCTIONS[1:2], FUNCTIONS, [*FUNCTIONS, sp.sqrt(2)]])
@pytest.mark.parametrize("shift", range(6))
def test_a_total_is_the_very_expression_that_sympy_makes(factors, shift):
    terms = [(factor, shift - i) for i, factor in enumerate(factors)]
    assert total((factor, fmpq(n, 2)) for factor, n in terms) == sp.Add(*(n * HALF * f for f, n in terms))
