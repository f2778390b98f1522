"""Each matrix of the plain method against the integral that defines it, on unequal blocks."""

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, s, t
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.basis.mesh import Mesh
from symbolic_hybrid.basis.projection.decimal_projection import project_decimal, project_kernel_decimal
from symbolic_hybrid.method import bound, hybrid, lemma, operational, projection
from tests.method.integrals import by_quadrature, carried_out

EDGES = (sp.S.NegativeOne, sp.Rational(-3, 4), sp.S.Half, sp.Integer(2))
BLOCKS = hybrid.Partition(EDGES)
R = 3


def projected(pieces):
    """The row of coefficients of the function that is pieces[k] on block k."""
    return [
        carried_out(projection.coefficient(BLOCKS, k, m, pieces[k], t)) for k, m in hybrid.indices(R, BLOCKS)
    ]


@pytest.fixture(scope="module")
def B():
    return [
        sp.Matrix(
            [sp.legendre(m, BLOCKS.local(k, t)) if l == k else 0 for l, m in hybrid.indices(R, BLOCKS)]
        ).expand()
        for k in range(3)
    ]


def test_P_projects_the_integral_of_B(B):
    integrals, so_far = [], sp.zeros(3 * R, 1)
    for k in range(3):
        integrals.append(so_far + B[k].subs(t, s).integrate((s, EDGES[k], t)))
        so_far = integrals[k].subs(t, EDGES[k + 1])
    expected = sp.Matrix([projected([integral[i] for integral in integrals]) for i in range(3 * R)])
    assert operational.P(R, BLOCKS) == expected


def test_L_integrates_the_cross_product(B):
    parts = ((B[k] * B[k].T).expand().integrate((t, *BLOCKS.span(k))) for k in range(3))
    assert operational.L(R, BLOCKS) == sum(parts, sp.zeros(3 * R))


@pytest.mark.parametrize("r", [1, 2, 3, 4])
def test_J_inverts_the_transpose_of_P(r):
    blocks = hybrid.Partition((*EDGES, sp.Integer(7)))
    assert lemma.J(r, blocks) * operational.P(r, blocks).T == sp.eye(4 * r)


def test_the_basis_has_the_plain_functions():
    assert HybridBasis(4, 2, (-1, 2)).functions() == hybrid.B(4, hybrid.Partition((-1, sp.S.Half, 2)), t)


def test_the_fast_projections_are_the_defining_integrals():
    grid, f, kernel = Grid(2, Mesh(EDGES)), 1 / (3 + t) + sp.exp(t), (t - s) ** 3 + t
    with working_precision(64):
        F = project_decimal(grid, f.subs(t, T), 20)
        K = project_kernel_decimal(grid, kernel.subs({t: T, s: S}), 20)
    assert max(abs(sp.Matrix(F) - by_quadrature(projection.F(2, BLOCKS, f, t), 25))) < 1e-19
    assert max(abs(sp.Matrix(6, 6, K) - carried_out(projection.K(2, BLOCKS, kernel, t, s)))) < 1e-18


def test_the_bound_is_attained_nearly_by_a_power():
    # On a block of width h, t^2 misses its best line by h^(5/2) / sqrt(180).
    error = sp.sqrt(sum(BLOCKS.width(k) ** 5 for k in range(3)) / 180)
    assert error < bound.sharpened_bound(2, BLOCKS, 2) < 2 * error < bound.bound(2, 2, 3)
