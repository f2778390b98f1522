"""The constant 1, then wavelet 2^j + k: +-2^(j/2) on the halves of part k of 2^j, the positive first."""

import sympy as sp

from symbolic_hybrid.basis.families.family import Combination, Family, x
from symbolic_hybrid.basis.grid import Grid
from symbolic_hybrid.errors import InputError


def wavelets(grid: Grid) -> Combination:
    q = grid.q
    if grid.r != 1 or q.bit_count() != 1 or not grid.mesh.is_equal:
        raise InputError("Haar wavelets need r = 1, and q equal blocks with q a power of 2.")
    signs, scales = {(0, block): 1 for block in range(q)}, [sp.S.One]
    for j in range(q.bit_length() - 1):
        length = q // 2**j  # in blocks
        for k in range(2**j):
            signs |= {(2**j + k, k * length + i): 1 if i < length // 2 else -1 for i in range(length)}
            scales.append(sp.sqrt(2**j))
    return Combination(sp.Matrix.from_dok(q, q, {place: sp.Integer(n) for place, n in signs.items()}), scales)


HAAR = Family("haar", "Haar wavelets", lambda m, r: x**0, combination=wavelets)
