"""The matrices from their definitions, by Gauss quadrature in mpmath. Nothing here comes from the package."""

from functools import cache

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 30

FUNCTION, KERNEL, ARGUMENT = "exp(t) + t^2", "exp(t - 2*s) + t*s^2", "t/2"
OF = {"Q": ARGUMENT, "F": FUNCTION, "C-tilde": FUNCTION, "K": KERNEL, "S-hat": KERNEL}
NAMES = ["P", "E", "H", "L", "D", "J", "F", "K", "C-tilde", "S-hat"]
VECTORS = ["F", "S-hat"]

_POLYNOMIALS = {
    "legendre": lambda m, r, x: mp.legendre(m, x),
    "chebyshev": lambda m, r, x: mp.cos(m * mp.acos(x)),
    "chebyshev2": lambda m, r, x: mp.sin((m + 1) * mp.acos(x)) / mp.sin(mp.acos(x)),
    "bernstein": lambda m, r, x: mp.binomial(r - 1, m) * (1 + x) ** m * (1 - x) ** (r - 1 - m) / 2 ** (r - 1),
    "haar": lambda m, r, x: mp.one,
}
FAMILIES = list(_POLYNOMIALS)


@cache
def _rule(family):
    """Nodes and weights on [-1, 1], with the family's weight function in them."""
    kind = {"chebyshev": "chebyshev1", "chebyshev2": "chebyshev2"}.get(family, "legendre")
    return list(zip(*mp.gauss_quadrature(16, kind), strict=True))


@cache
def _monomials(family, m, r):
    points = [mp.mpf(2 * i + 1 - r) / r for i in range(r)]
    values = [_POLYNOMIALS[family](m, r, x) for x in points]
    return list(mp.lu_solve(mp.matrix([[x**n for n in range(r)] for x in points]), values))


@cache
def _on_block(family, m, r, x, order):
    """A function that is 0 outside [-1, 1], its derivative (order -1), or its first or second integral."""
    terms = list(enumerate(_monomials(family, m, r)))
    if x < -1 or (x > 1 and order < 1):
        return 0
    if order < 1:
        return mp.fsum(c * x**n if order == 0 else c * n * x ** max(n - 1, 0) for n, c in terms)

    def moment(n):
        return (min(x, mp.one) ** (n + 1) - (-1) ** (n + 1)) / (n + 1)

    return mp.fsum(c * (moment(n) if order == 1 else x * moment(n) - moment(n + 1)) for n, c in terms)


def _haar(q):
    """Each wavelet's values on the q blocks."""
    rows = [[mp.one] * q]
    for j in range(q.bit_length() - 1):
        halves = [block * 2 ** (j + 1) // q for block in range(q)]
        rows += [[mp.sqrt(2**j) * ((n == 2 * k) - (n == 2 * k + 1)) for n in halves] for k in range(2**j)]
    return np.array(rows)


def _sampled(r, q, a, b, orthonormal, by_degree, family, weighted=True):
    """The nodes and weights on [a, b], and a function that gives B, or one of its integrals, at points."""
    h = (mp.mpf(b) - a) / q
    functions = sorted(
        ((k, m) for k in range(q) for m in range(r)), key=lambda f: f[::-1] if by_degree else f
    )

    def nodes(rule):
        points = [a + h * (k + (x + 1) / 2) for k in range(q) for x, _ in rule]
        return np.array(points), np.array([w * h / 2 for _ in range(q) for _, w in rule])

    def unscaled(points, order=0):
        B = [
            [_on_block(family, m, r, 2 * ((t - a) / h - k) - 1, order) for t in points] for k, m in functions
        ]
        B = np.array(B) * (h / 2) ** order
        return _times(_haar(q), B) if family == "haar" else B

    points, weights = nodes(_rule(family))
    squares = (unscaled(points) ** 2 * weights).sum(axis=1)
    sizes = np.array([[1 / mp.sqrt(square) if orthonormal else 1] for square in squares])
    return *nodes(_rule(family if weighted else "legendre")), lambda *arguments: sizes * unscaled(*arguments)


def _times(left, right):
    places = [[n for n, x in enumerate(row) if x] for row in left]
    return np.array(
        [[mp.fdot(row[n], column[n]) for column in right.T] for row, n in zip(left, places, strict=True)]
    )


def _inverse(matrix):
    return np.array((mp.matrix(matrix.tolist()) ** -1).tolist())


@cache
def precise(name, r, q, interval=(0, 1), orthonormal=False, by_degree=False, family="legendre"):
    """An array of mpf. A vector is a column, and P2 is the P of order 2."""
    if name in "EHD":
        whole = precise("L" if name == "D" else "P", r, q, interval, orthonormal, family=family)
        return whole[:r, r : 2 * r] if name == "H" else whole[:r, :r]
    points, weights, at = _sampled(r, q, *interval, orthonormal, by_degree, family, weighted=name != "L")
    B = at(points)
    gram = _times(B * weights, B.T)
    projector = _times(_inverse(gram), B * weights)
    if name in ("F", "C-tilde"):
        matrix = _times(projector, np.array([[mp.exp(t) + t**2] for t in points]))
        if name == "C-tilde":  # B B^T C = C-tilde B
            matrix = _times(projector, (B * _times(B.T, matrix).T).T).T
    elif name in ("K", "S-hat"):
        outer = _times(projector, np.array([[mp.exp(t), t] for t in points]))
        inner = _times(projector, np.array([[mp.exp(-2 * s), s**2] for s in points]))
        matrix = _times(outer, inner.T)
        if name == "S-hat":  # B^T S B = S-hat B
            matrix = _times(projector, (_times(B.T, matrix) * B.T).sum(axis=1)[:, None])
    elif name == "L":
        matrix = gram
    elif name == "Q":
        matrix = _times(projector, at(points / 2).T).T
    else:
        matrix = _times(projector, at(points, {"dB": -1, "P2": 2}.get(name, 1)).T).T
        if name == "J":
            matrix = _inverse(matrix.T)
    return np.array([[mp.chop(x, 1e-24) for x in row] for row in matrix])


def true(name, r, q, interval=(0, 1), orthonormal=False, by_degree=False, family="legendre"):
    """In double precision."""
    return precise(name, r, q, interval, orthonormal, by_degree, family).astype(float)


def places(result):
    return [(entry.row, entry.column) for entry in result.wrong_entries]
