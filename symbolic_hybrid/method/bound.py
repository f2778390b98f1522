"""The error theorem. It bounds the L2 error of the best approximation, not that of a computed solution."""

import sympy as sp

from symbolic_hybrid.method.hybrid import Partition


def bound(r: int, M: sp.Expr, length: sp.Expr) -> sp.Expr:
    """|| y - F^T B ||_2 <= M / (2^(2 mu + 1) (mu + 1)!) on [0, 1], with mu = r - 1 and M = max |y^(r)|.

    An interval of another length stretches the error by length^r, and its norm by sqrt(length).
    """
    return M * length**r * sp.sqrt(length) / (2 ** (2 * r - 1) * sp.factorial(r))


def sharpened_bound(r: int, blocks: Partition, M: sp.Expr) -> sp.Expr:
    """The theorem on each block by itself. For q equal blocks it gains the factor q^-r."""
    length = blocks.edges[-1] - blocks.edges[0]
    shares = (sp.cancel(blocks.width(k) / length) for k in range(blocks.q))
    return bound(r, M, length) * sp.sqrt(sp.Add(*(share ** (2 * r + 1) for share in shares)))
