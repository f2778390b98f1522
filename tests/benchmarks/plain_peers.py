"""The same work in plain SymPy and mpmath. Nothing here uses symbolic_hybrid."""

import itertools

import sympy as sp
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

t, s = sp.symbols("t s")


def kernel_by_entry(kernel, r, q):
    def entry(row, column):
        (k, m), (l, n) = divmod(row, r), divmod(column, r)
        integrand = kernel * sp.legendre(m, 2 * q * t - 2 * k - 1) * sp.legendre(n, 2 * q * s - 2 * l - 1)
        block_t, block_s = ((x, sp.Rational(j, q), sp.Rational(j + 1, q)) for x, j in ((t, k), (s, l)))
        return (2 * m + 1) * (2 * n + 1) * q**2 * sp.integrate(integrand, block_s, block_t)

    return sp.Matrix(r * q, r * q, entry)


def example_2_with_dense_matrices(r, q, digits):
    """Y + hat(G Y'~ Y~ P) = F as the paper writes it, solved by findroot."""
    mp.dps, size = digits + 5, r * q
    rule = GaussLegendre(mp).calc_nodes(4, mp.prec)
    weights = [[(2 * m + 1) * w * mp.legendre(m, x) / 2 for x, w in rule] for m in range(r)]

    def project(f):
        values = [[f((2 * k + 1 + x) / (2 * q)) for x, _ in rule] for k in range(q)]
        return mp.matrix([mp.fdot(weights[m], values[k]) for k in range(q) for m in range(r)])

    triple = {
        (i, j, m): mp.fdot(weights[m], [mp.legendre(i, x) * mp.legendre(j, x) for x, _ in rule])
        for i, j, m in itertools.product(range(r), repeat=3)
    }
    F, sine, cosine = map(project, (lambda x: 2 * x**3 + x**2 - 12 * x + 12 * mp.sin(x), mp.sin, mp.cos))
    G, P = sine * cosine.T - cosine * sine.T, mp.matrix(size)
    for first in range(0, size, r):
        P[first, first] = mp.one / (2 * q)
        for later in range(first + r, size, r):
            P[first, later] = mp.one / q
        for m in range(1, r):
            P[first + m - 1, first + m] = mp.one / (2 * q * (2 * m - 1))
            P[first + m, first + m - 1] = -mp.one / (2 * q * (2 * m + 1))
    J = P.T**-1

    def residual(*entries):
        Y, hat = mp.matrix(entries), mp.matrix(size, 1)
        tildes = [mp.matrix(size), mp.matrix(size)]
        places = list(itertools.product(range(0, size, r), triple.items()))
        for tilde, C in zip(tildes, (J * Y, Y), strict=True):
            for first, ((i, j, m), c) in places:
                tilde[first + i, first + m] += c * C[first + j]
        S = G * tildes[0] * tildes[1] * P
        for first, ((i, j, m), c) in places:
            hat[first + m] += c * S[first + i, first + j]
        return list(Y + hat - F)

    return [mp.nstr(y, mp.dps) for y in mp.findroot(residual, list(F))]


def bratu_by_shooting(digits):
    """findroot on the starting slope of odefun: at 15 digits first, and then with two spare ones."""

    def shot(slope, dps):
        with mp.workdps(dps):  # findroot would add more; the default degree is slower
            return mp.odefun(lambda x, y: [y[1], -mp.exp(y[0])], 0, [0, slope], degree=4 * dps // 5)

    slope, gap = mp.mpf("0.55"), 0.01
    for dps in (15, digits + 2):
        mp.dps = dps
        # The secant method's error is about the power 1.6 of its last step.
        settings = {"tol": 0.1 ** (dps / 1.6), "verify": False}
        slope = mp.findroot(lambda x, dps=dps: shot(x, dps)(1)[0], (slope + gap, slope), **settings)
        gap = 1e-14
    y = shot(slope, mp.dps)
    return [(k / 16, mp.nstr(y(k / 16)[0], mp.dps)) for k in range(17)]
