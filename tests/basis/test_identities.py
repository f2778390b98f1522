"""Each matrix against its definition, by direct integration of polynomials that SymPy supplies."""

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, t

R = sp.Rational
T, a = sp.Symbol("T", positive=True), sp.Symbol("a", real=True)
CASES = [
    *((r, q, (0, 1)) for r, q in [(1, 1), (1, 4), (2, 1), (2, 3), (3, 4), (4, 4), (7, 2)]),
    (3, 2, (-1, R(3, 2))),
    (2, 2, (0, sp.pi)),
    (3, 3, (0, T)),
    (2, 2, (a, a + T)),
]


class Definition:
    """A function is a list of polynomials, one for each block."""

    def __init__(self, r, q, interval):
        self.basis, (start, end) = HybridBasis(r, q, interval), map(sp.S, interval)
        self.edges = [start + k * (end - start) / q for k in range(q + 1)]
        local = [2 * q * (t - start) / (end - start) - 2 * k - 1 for k in range(q)]
        self.B = [
            [sp.Poly(sp.legendre(m, local[k]) if k == l else 0, t) for l in range(q)]
            for k in range(q)
            for m in range(r)
        ]
        self.norms = [self.inner(b, b) for b in self.B]

    def integral(self, p, k):
        primitive = p.integrate()
        return primitive.eval(self.edges[k + 1]) - primitive.eval(self.edges[k])

    def inner(self, f, g):
        return sum(self.integral(u * v, k) for k, (u, v) in enumerate(zip(f, g, strict=True)) if u and v)

    def project(self, f):
        return [self.inner(f, b) / norm for b, norm in zip(self.B, self.norms, strict=True)]

    def running_integral(self, f):
        return [
            p.integrate() - p.integrate().eval(self.edges[k]) + sum(self.integral(f[l], l) for l in range(k))
            for k, p in enumerate(f)
        ]

    def combination(self, C):
        return [sum(b[k] * c for c, b in zip(C, self.B, strict=True)) for k in range(self.basis.q)]


@pytest.fixture(scope="module", params=CASES, ids=str)
def by(request):
    return Definition(*request.param)


def same(found, expected):
    return (found - sp.Matrix(expected)).applyfunc(sp.cancel).is_zero_matrix


def times(f, g):
    return [u * v for u, v in zip(f, g, strict=True)]


def arbitrary(rows, columns=1):
    return sp.Matrix(
        rows, columns, lambda i, j: R((7 * i * i + 3 * j + i * j) % 23 - 11, 1 + (i + 2 * j) % 5)
    )


def test_B_holds_shifted_legendre_polynomials_on_half_open_blocks(by):
    B, q = by.basis.functions().subs(a, 2), by.basis.q
    inside = [(k, (2 * by.edges[k] + by.edges[k + 1]) / 3) for k in range(q)]
    for k, point in [*inside, *enumerate(by.edges[:-1]), (q - 1, by.edges[-1])]:
        assert same(B.subs(t, point.subs(a, 2)), [b[k].eval(point) for b in by.B])
    assert B.subs(t, by.edges[-1].subs(a, 2) + 1).is_zero_matrix


def test_the_functions_are_orthogonal_and_L_holds_their_norms(by):
    gram = sp.Matrix([[by.inner(u, v) for v in by.B] for u in by.B])
    assert gram.applyfunc(sp.cancel).is_diagonal()
    assert same(by.basis.gram_matrix(), gram)
    assert same(by.basis.gram_block(), gram[: by.basis.r, : by.basis.r])


def test_P_projects_the_integral_of_B(by):
    assert same(by.basis.integration_matrix(), [by.project(by.running_integral(b)) for b in by.B])


def test_J_inverts_the_transpose_of_P(by):
    assert same(by.basis.differentiation_matrix() * by.basis.integration_matrix().T, sp.eye(len(by.B)))


def test_C_tilde_projects_the_product(by):
    C = arbitrary(len(by.B))
    f = by.combination(C)
    assert same(by.basis.product_matrix(C), [by.project(times(b, f)) for b in by.B])


def test_S_hat_projects_the_quadratic_form(by):
    S = arbitrary(len(by.B), len(by.B))
    terms = [times(b, by.combination(S[i, :])) for i, b in enumerate(by.B)]
    assert same(by.basis.quadratic_form(S), [by.project([sum(parts) for parts in zip(*terms, strict=True)])])


@pytest.mark.parametrize("n", [0, 1, 3])
def test_the_lemma_as_the_paper_states_it(by, n):
    Y, initial, J = arbitrary(len(by.B)), [2, -3, R(1, 2)][:n], by.basis.integration_matrix().T.inv()
    Y0 = [sp.Matrix(by.project([sp.Poly(value, t)] * by.basis.q)) for value in initial]
    assert same(
        by.basis.derivative(Y, n, initial), sum((-(J**k) * Y0[n - k] for k in range(1, n + 1)), J**n * Y)
    )


def test_the_lemma_differentiates_polynomials_below_degree_r_exactly(by):
    y = sp.Poly(sum((m + 2) * t**m for m in range(by.basis.r)), t)
    Y, initial = by.project([y] * by.basis.q), []
    for n in (1, 2):
        initial, y = [*initial, y.eval(by.edges[0])], y.diff()
        assert same(by.basis.derivative(Y, n, initial), by.project([y] * by.basis.q))


def test_expand_and_project_undo_each_other():
    basis, Y = HybridBasis(3, 3, (-1, 2)), arbitrary(9)
    assert basis.project(basis.expand(Y)) == Y


def test_E_and_H_as_printed():
    E, H = HybridBasis(3, 4).integration_blocks()
    assert sp.Matrix([[1, 1, 0], [-R(1, 3), 0, R(1, 3)], [0, -R(1, 5), 0]]) == 8 * E
    assert sp.diag(1, 0, 0) == 4 * H


def test_the_twelve_entries_of_S_hat_as_printed():
    def s(i, j):
        return sp.Symbol(f"s_{i}_{j}")

    printed = []
    for i, j, k in [(1, 2, 3), (4, 5, 6), (7, 8, 9), (10, 11, 12)]:
        printed += [
            s(i, i) + s(j, j) / 3 + s(k, k) / 5,
            s(i, j) + s(j, i) + 2 * s(j, k) / 5 + 2 * s(k, j) / 5,
            s(i, k) + s(k, i) + 2 * s(j, j) / 3 + 2 * s(k, k) / 7,
        ]
    assert list(HybridBasis(3, 4).quadratic_form()) == printed


def test_C_tilde_in_symbols():
    c1, c2 = sp.symbols("c_1 c_2")
    assert HybridBasis(2, 1).product_matrix() == sp.Matrix([[c1, c2], [c2 / 3, c1]])
