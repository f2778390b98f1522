"""The matrices from their definitions, by Gauss quadrature in mpmath. Nothing here comes from the package."""

from functools import cache

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 30

FUNCTION, KERNEL = "exp(t) + t^2", "exp(t - 2*s) + t*s^2"
OF = {"F": FUNCTION, "C-tilde": FUNCTION, "K": KERNEL, "S-hat": KERNEL}
NAMES = ["P", "E", "H", "L", "D", "J", "F", "K", "C-tilde", "S-hat"]
VECTORS = ["F", "S-hat"]

_NODES, _WEIGHTS = (list(part) for part in mp.gauss_quadrature(14, "legendre"))


@cache
def _legendre(m):
    """p_m at the nodes, and its integral from -1 to each."""
    values = [mp.legendre(m, x) for x in _NODES]
    areas = [(mp.legendre(m + 1, x) - mp.legendre(m - 1, x)) / (2 * m + 1) if m else x + 1 for x in _NODES]
    return values, areas


def _sampled(r, q, a, b, orthonormal, by_degree):
    """The nodes and weights on [a, b], with B(t) and its integral at them."""
    h, count = (mp.mpf(b) - a) / q, len(_NODES)
    points = np.array([a + h * (k + (x + 1) / 2) for k in range(q) for x in _NODES])
    weights = np.array([w * h / 2 for _ in range(q) for w in _WEIGHTS])
    functions = [(k, m) for k in range(q) for m in range(r)]
    B, integral = [], []
    for k, m in sorted(functions, key=lambda f: f[::-1]) if by_degree else functions:
        values, areas = _legendre(m)
        size = 1 / mp.sqrt(mp.fdot(_WEIGHTS, [v * v for v in values]) * h / 2) if orthonormal else 1
        before, after = [0] * (k * count), (q - k - 1) * count
        B.append([size * v for v in before + values + [0] * after])
        integral.append([size * h / 2 * v for v in before + areas + [2 * (m == 0)] * after])
    return points, weights, np.array(B), np.array(integral)


def _times(left, right):
    places = [[n for n, x in enumerate(row) if x] for row in left]
    return np.array(
        [[mp.fdot(row[n], column[n]) for column in right.T] for row, n in zip(left, places, strict=True)]
    )


@cache
def precise(name, r, q, interval=(0, 1), orthonormal=False, by_degree=False):
    """An array of mpf. A vector is a column."""
    if name in "EHD":
        whole = precise("L" if name == "D" else "P", r, q, interval, orthonormal)
        return whole[:r, r : 2 * r] if name == "H" else whole[:r, :r]
    points, weights, B, integral = _sampled(r, q, *interval, orthonormal, by_degree)
    norms = (B * B * weights).sum(axis=1)
    projector = B * weights / norms[:, None]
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
        matrix = _times(B * weights, B.T)
    else:
        matrix = _times(projector, integral.T).T
        if name == "J":
            matrix = np.array((mp.matrix(matrix.T.tolist()) ** -1).tolist())
    return np.array([[mp.chop(x, 1e-24) for x in row] for row in matrix])


def true(name, r, q, interval=(0, 1), orthonormal=False, by_degree=False):
    """In double precision."""
    return precise(name, r, q, interval, orthonormal, by_degree).astype(float)


def places(result):
    return [(entry.row, entry.column) for entry in result.wrong_entries]
