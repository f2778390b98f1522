"""Each family's matrices against their defining integrals, with its functions written out a second time."""

import pickle
from functools import cache
from itertools import pairwise

import mpmath
import pytest
import sympy as sp
from mpmath import mpf

from symbolic_hybrid import HybridBasis, InputError, t

pytestmark = pytest.mark.filterwarnings("ignore:.*only known to be smaller")

POLYNOMIALS = {
    "legendre": lambda m, r, x: [1, x, (3 * x * x - 1) / 2][m],
    "chebyshev": lambda m, r, x: [1, x, 2 * x * x - 1][m],
    "chebyshev2": lambda m, r, x: [1, 2 * x, 4 * x * x - 1][m],
    "bernstein": lambda m, r, x: (
        mpmath.binomial(r - 1, m) * ((1 + x) / 2) ** m * ((1 - x) / 2) ** (r - 1 - m)
    ),
}
BASES = [
    *(HybridBasis.on_edges(3, [0, "1/4", 1], family=family) for family in POLYNOMIALS),
    *(
        HybridBasis(2, 2, (1, 4), family=family, normalisation="orthonormal")
        for family in ("legendre", "chebyshev", "chebyshev2")
    ),
    HybridBasis(1, 4, family="haar"),
    HybridBasis(1, 2, (0, 3), family="haar", normalisation="orthonormal"),
]
each_basis = pytest.mark.parametrize(
    "basis", BASES, ids=lambda basis: f"{basis.family}-{basis.normalisation}"
)
NODES = [(float(x), float(w)) for x, w in zip(*mpmath.gauss_quadrature(24, "legendre"), strict=True)]


def integral(f, points):
    """Gauss's rule after a substitution that smooths square roots at the ends."""
    total = 0
    for a, b in pairwise(points):
        for x, w in NODES:
            angle = mpmath.fp.pi * (x + 1) / 2
            slope = (b - a) / 4 * mpmath.fp.pi * mpmath.fp.sin(angle)
            total += w * slope * f(a + (b - a) * (1 - mpmath.fp.cos(angle)) / 2)
    return total


class Definition:
    """The functions and the weight of a basis, in floating point."""

    def __init__(self, basis):
        self.basis, self.size = basis, basis.r * basis.q
        self.edges = [float(edge) for edge in basis.edges]
        self.scales = [1] * self.size
        if basis.normalisation == "orthonormal":
            self.scales = [self.gram()[i, i] ** -0.5 for i in range(self.size)]
        self.inverse = self.gram() ** -1

    def local(self, x):
        k = sum(x >= edge for edge in self.edges[1:-1])
        return k, 2 * (x - self.edges[k]) / (self.edges[k + 1] - self.edges[k]) - 1

    def b(self, i, x):
        a, b, r = self.edges[0], self.edges[-1], self.basis.r
        if not a <= x <= b:
            return 0
        if self.basis.family == "haar":
            j = i.bit_length() - 1
            u = 2**j * (x - a) / (b - a) - (i - 2**j)
            return self.scales[i] * (1 if i == 0 else 2 ** (j / 2) * ((0 <= u < 0.5) - (0.5 <= u < 1)))
        k, u = self.local(x)
        return self.scales[i] * float(POLYNOMIALS[self.basis.family](i % r, r, u)) if k == i // r else 0

    def weight(self, x):
        return (1 - self.local(x)[1] ** 2) ** {"chebyshev": -0.5, "chebyshev2": 0.5}.get(self.basis.family, 0)

    def products(self, f, breaks=()):
        points = sorted({*self.edges, *(x for x in breaks if self.edges[0] < x < self.edges[-1])})
        f = cache(f)
        return [
            integral(lambda x, j=j: f(x) * self.b(j, x) * self.weight(x), points) for j in range(self.size)
        ]

    def gram(self):
        return mpmath.fp.matrix([self.products(lambda x, i=i: self.b(i, x)) for i in range(self.size)])

    def project(self, f, breaks=()):
        return list(self.inverse * mpmath.fp.matrix(self.products(f, breaks)))

    def rows(self, image, breaks=()):
        return [self.project(lambda x, i=i: image(i, x), breaks) for i in range(self.size)]

    def integrated(self, i, x, order):
        """In the variable (x - s)^(1/2), in which an order of 1/2, 1, 3/2, ... leaves a polynomial."""
        points = [0, *((x - edge) ** 0.5 for edge in reversed(self.edges) if edge < x)]
        return integral(lambda u: 2 * u ** (2 * order - 1) * self.b(i, x - u * u), points) / mpmath.fp.gamma(
            order
        )


definition = cache(Definition)


def on_numbers(x):
    x = sp.sympify(x)
    return mpf(x.xreplace({part: quadrature(part) for part in x.atoms(sp.Integral)}).evalf(15))


@cache
def quadrature(single):
    variable, *limits = single.limits[0]
    return sp.Float(integral(sp.lambdify(variable, single.function, "math"), list(map(float, limits))))


def assert_close(matrix, expected, tolerance=1e-7):
    assert max(abs(on_numbers(x) - y) for x, y in zip(matrix, sp.flatten(expected), strict=True)) < tolerance


@each_basis
def test_the_functions_and_their_sums(basis):
    d, x = definition(basis), basis.edges[1] - sp.Rational(1, 10)
    values = [d.b(i, float(x)) for i in range(d.size)]
    assert_close(basis.functions().subs(t, x), values)
    assert_close([basis.expand([1] * d.size).subs(t, x)], [sum(values)])


@each_basis
@pytest.mark.parametrize("order", ["1", "2", "1/2"])
def test_P(basis, order):
    d, a = definition(basis), float(sp.Rational(order))
    expected = d.rows(lambda i, x: d.integrated(i, x, a))
    assert_close(basis.integration_matrix(order=order, digits=12), expected)
    assert_close(basis.integration_matrix(order=order), expected)


@each_basis
def test_L_and_J(basis):
    d, size = definition(basis), range(basis.r * basis.q)
    products = [[integral(lambda x, i=i, j=j: d.b(i, x) * d.b(j, x), d.edges) for j in size] for i in size]
    assert_close(basis.gram_matrix(), products)
    assert (basis.differentiation_matrix() * basis.integration_matrix().T).expand() == sp.eye(d.size)


@each_basis
def test_dB(basis):
    d, dB = definition(basis), basis.derivative_matrix()
    for x in (edge + sp.Rational(1, 10) for edge in basis.edges[:-1]):
        slopes = [(d.b(i, float(x) + 1e-3) - d.b(i, float(x) - 1e-3)) / 2e-3 for i in range(d.size)]
        assert_close(dB * basis.functions().subs(t, x), slopes)


@pytest.mark.parametrize("family", POLYNOMIALS)
def test_dB_of_an_order_is_caputos_derivative(family):
    """That of t^2 has the closed form 8 t^(3/2) / (3 sqrt(pi))."""
    basis = HybridBasis(3, 2, family=family)
    expected = definition(basis).project(lambda x: 8 * x**1.5 / (3 * mpmath.fp.pi**0.5))
    for digits in (None, 12):
        assert_close(basis.project("t^2").T * basis.derivative_matrix("1/2", digits=digits), expected)


@each_basis
@pytest.mark.parametrize(
    ("argument", "g", "inverse"),
    [
        ("t - 1/3", lambda x: x - 1 / 3, lambda y: y + 1 / 3),
        ("3t/5", lambda x: 0.6 * x, lambda y: y / 0.6),
        ("t^2", lambda x: x * x, lambda y: y**0.5),
    ],
    ids=["delay", "pantograph", "square"],
)
def test_Q(basis, argument, g, inverse):
    d = definition(basis)
    expected = d.rows(lambda i, x: d.b(i, g(x)), list(map(inverse, d.edges)))
    assert_close(basis.shift_matrix(argument), expected, 1e-5)
    assert_close(basis.shift_matrix(argument, digits=12), expected, 1e-5)


@each_basis
@pytest.mark.parametrize("f", ["t exp(t) + sin(2t) - cosh(t)", "1/(1 + t) + sqrt(t)", "abs(t - 1/2)"])
def test_F(basis, f):
    function = {
        "t": lambda x: x * mpmath.fp.exp(x) + mpmath.fp.sin(2 * x) - mpmath.fp.cosh(x),
        "1": lambda x: 1 / (1 + x) + x**0.5,
        "a": lambda x: abs(x - 0.5),
    }[f[0]]
    expected = definition(basis).project(function, [0.5])
    assert_close(basis.project(f, digits=12), expected)
    if f[0] != "1" or "chebyshev" in basis.family:
        assert_close(basis.project(f), expected)


@each_basis
@pytest.mark.parametrize(
    ("kernel", "k"),
    [("sin(t - s)", lambda x, y: mpmath.fp.sin(x - y)), ("1/(3 + t + s)", lambda x, y: 1 / (3 + x + y))],
    ids=["separable", "not"],
)
def test_K(basis, kernel, k):
    d = definition(basis)
    in_s = cache(lambda x: d.project(lambda y: k(x, y)))
    expected = sp.Matrix(d.rows(lambda j, x: in_s(x)[j])).T
    assert_close(basis.project_kernel(kernel, digits=10), expected)
    if kernel.startswith("sin"):
        assert_close(basis.project_kernel(kernel), expected)


def test_a_kernel_with_a_kink_under_a_weight():
    """The mean of |cos(a) - cos(b)| over the square is 8/pi^2."""
    basis = HybridBasis(1, 1, (-1, 1), family="chebyshev")
    assert_close(basis.project_kernel("abs(t - s)", digits=8), [8 / mpmath.pi**2])
    assert basis.project_kernel("abs(t - s)").has(sp.Integral)


@each_basis
def test_the_products(basis):
    d = definition(basis)
    C = [i * i - 3 for i in range(d.size)]
    S = sp.Matrix(d.size, d.size, lambda i, j: 2 * i - j * j + 1)
    assert_close(
        basis.product_matrix(C), d.rows(lambda i, x: d.b(i, x) * sum(c * d.b(j, x) for j, c in enumerate(C)))
    )
    form = d.project(lambda x: sum(int(c) * d.b(i, x) * d.b(j, x) for (i, j), c in S.todok().items()))
    assert_close(basis.quadratic_form(S), form)
    symbols = {sp.Symbol(f"s_{i + 1}_{j + 1}"): S[i, j] for i in range(d.size) for j in range(d.size)}
    assert_close(basis.quadratic_form().subs(symbols), form)


@pytest.mark.parametrize("family", POLYNOMIALS)
def test_the_lemma(family):
    basis = HybridBasis(4, 2, family=family)
    assert basis.derivative(basis.project("1 + t^2"), 2, [1, 0]) == basis.project("2")


def test_the_closed_form_of_an_exponential():
    F = HybridBasis(2, 1, (-1, 1), family="chebyshev").project("exp(t)")
    assert list(F) == [sp.besseli(0, 1), 2 * sp.besseli(1, 1)]


def test_decimals_survive_the_change_of_basis():
    F = HybridBasis(1, 2, family="haar").project("10^40 + t", digits=15)
    assert F[1] == pytest.approx(-0.25, rel=1e-14)


def test_a_basis_keeps_its_family():
    basis = HybridBasis(2, 2, family="chebyshev")
    assert pickle.loads(pickle.dumps(basis)) == basis != HybridBasis(2, 2)
    assert repr(basis) == "HybridBasis(r=2, q=2, interval=(0, 1), family='chebyshev')"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: HybridBasis(2, 4, family="haar"), "r = 1"),
        (lambda: HybridBasis(1, 6, family="haar"), "power of 2"),
        (lambda: HybridBasis(3, 1, family="bernstein", normalisation="orthonormal"), "not orthogonal"),
        (lambda: HybridBasis(3, 1, family="hermite"), "Choose from"),
        (lambda: HybridBasis(1, 4, family="haar").integration_blocks(), "no blocks"),
        (lambda: HybridBasis(2, 2).shift_matrix("t - tau"), "tau a value"),
        (lambda: HybridBasis(2, 1, family="chebyshev").project("t^(-1/2)"), "singular|weight"),
    ],
)
def test_what_there_is_not_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_an_order_with_many_digits_under_a_weight():
    """SymPy would write (1/18)^1e-9 as the root of a huge number. I^a tends to the identity."""
    P = HybridBasis(1, 9, family="chebyshev").integration_matrix(order="1e-9", digits=10)
    assert abs(P[0, 0] - 1) < 1e-8
