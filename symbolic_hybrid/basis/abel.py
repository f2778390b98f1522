"""The blocks of the kernel (t - s)^power in balls: Gamma(a) times the transpose of P^a, for a = power + 1.

A block depends only on the widths and the gap, up to scale. So the target is taken to have the width 1, and
on blocks that are equal or shrink geometrically few matrices are ever computed.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb, arb_mat, fmpq, fmpz_mat

from symbolic_hybrid.arithmetic.balls import diagonal, log2, power_of_two
from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision
from symbolic_hybrid.arithmetic.quadrature import at_nodes, gauss_rule
from symbolic_hybrid.arithmetic.store import MatrixStore
from symbolic_hybrid.basis.legendre import derivative_at_end

Length = fmpq | arb

FAR, FAR_BITS = 16, 5  # a source so many times nearer to a than the target is loses so many bits a moment


class Place(NamedTuple):
    """Of a source block before the target. With a `gap` of None it is the target itself."""

    width: Length
    gap: Length | None
    moments: int = 0  # how many stand for the source in place of its coefficients; see `far_past`


_STORE = MatrixStore()


def abel_block(power: sp.Expr, has_log: bool, r: int, place: Place) -> arb_mat:
    """From the coefficients of u on the source to those of int (t - s)^power u(s) ds on the target.

    With `has_log` the kernel has the factor log(t - s), which is the derivative by the power.
    """

    def of_coefficients() -> arb_mat:
        if not has_log:
            return _block(power, arb(0), r, place)
        bits = current_bits()
        with working_precision(bits + bits // 2 + 32):
            step = power_of_two(-bits / 2 - 8)
            above, below = (_block(power, way * step, r, place) for way in (1, -1))
            return (above - below) * ((1 + arb(0, 1) * power_of_two(-bits)) / (2 * step))

    def compute() -> arb_mat:
        with working_precision(current_bits() + 3 * place.moments):  # which the monomials cancel
            return _from_moments(of_coefficients()) if place.moments else of_coefficients()

    is_exact = not any(isinstance(length, arb) for length in place)
    return _STORE.get((power, has_log, r, place), compute) if is_exact else compute()


def _block(power: sp.Expr, shift: arb, r: int, place: Place) -> arb_mat:
    width, gap = place.width, place.gap
    if gap is not None and (place.moments or arb(gap) > min(arb(width).mid(), arb(1)) / 4):
        return _apart(power, shift, r, place.moments or r, width, gap)
    # The corners' terms are as large as (wider / narrower)^r, and cancel.
    with working_precision(current_bits() + math.ceil(r * (abs(log2(arb(width))) + 6))):
        return _by_corners(ball(power) + shift + 1, r, arb(width), None if gap is None else arb(gap))


def _by_corners(a: arb, r: int, width: arb, gap: arb | None) -> arb_mat:
    """The formula of `method.fractional`, with the edges x of the target and z of the source."""
    corners = (
        [(1, 1, arb(1))]
        if gap is None
        else [(1, 1, 1 + gap + width), (1, -1, 1 + gap), (-1, 1, gap + width), (-1, -1, gap)]
    )
    total = arb_mat(r, r)
    for x_sign, z_sign, distance in (corner for corner in corners if not corner[2].is_zero()):
        hankel = [distance ** (a + 1) / (a * (a + 1))]  # (x - z)^(a+n+1) Gamma(a) / Gamma(a+n+2)
        for n in range(2 * r - 2):
            hankel.append(hankel[-1] * distance / (a + n + 2))
        middle = arb_mat([hankel[i : i + r] for i in range(r)]) * diagonal([1 / width**j for j in range(r)])
        of_x = arb_mat(_derivatives(r, x_sign, -1))
        total += of_x * middle * arb_mat(_derivatives(r, -z_sign, 1)).transpose() * (x_sign * z_sign)
    return diagonal([arb(2 * m + 1) for m in range(r)]) * total


@lru_cache(maxsize=16)
def _derivatives(r: int, end: int, way: int) -> fmpz_mat:
    """way^i p_m^(i) at an end (-1 or 1) of a block of width 1."""
    return fmpz_mat([[way**i * end ** (m + i) * derivative_at_end(m, i) for i in range(r)] for m in range(r)])


def _apart(power: sp.Expr, shift: arb, r: int, columns: int, width: Length, gap: Length) -> arb_mat:
    """Exactly over the wider block, and by Gauss's rule over the narrower."""
    bits, is_source_narrow = current_bits(), columns != r or arb(width).mid() < 1
    narrow, wide = map(arb, (width, 1) if is_source_narrow else (1, width))
    # The Bernstein ellipse of the narrow block that reaches three quarters of the way to the other.
    reach = 1 + 3 * arb(gap) / (2 * narrow)
    rate = log2(reach + (reach * reach - 1).sqrt())
    degrees = min(columns, math.ceil(bits / rate) + 1)  # the later ones are below the precision
    n = 4 * math.ceil((bits / rate + degrees + 2) / 8)
    with working_precision(bits + math.ceil((r + 2) * log2(4 * (gap + narrow + wide) / wide))):
        narrow, wide = map(arb, (width, 1) if is_source_narrow else (1, width))
        beta, near, half = ball(power) + shift, 1 + 2 * arb(gap) / wide, narrow / wide
        # The coordinate of the target runs away from the source, and that of the source towards the target.
        way = -1 if is_source_narrow else 1
        steps = [((beta + 1 - m) / (beta + m + 2), (2 * m + 1) / (beta + m + 2)) for m in range(1, r - 1)]
        places = (near + half * (1 + way * x) for x, _ in gauss_rule(n, bits + 64 + 2 * r))
        moments = [_moments(beta, z, steps)[:r] for z in places]
    size = (abs(moments[0][0]) + abs(moments[-1][0])) * 8 ** abs(beta)
    error = arb_mat(_ones(r, columns)) * (arb(0, 1) * size * 64 * r * r * power_of_two(-bits))
    rule = _rule(n, degrees, columns, bits)
    if is_source_narrow:
        block = arb_mat([[M[m] * (m + 0.5) for M in moments] for m in range(r)]) * rule
    else:
        block = (
            _norms(r)
            * rule.transpose()
            * arb_mat([[-x if m % 2 else x for m, x in enumerate(M)] for M in moments])
        )
    return (block + error) * ((wide / 2) ** beta * width / 2)


@lru_cache(maxsize=256)
def _rule(n: int, degrees: int, columns: int, bits: int) -> arb_mat:
    """w_i p_j(x_i) in row i, for the first degrees."""
    rows = zip(gauss_rule(n, bits), at_nodes(n, degrees).tolist(), strict=True)
    return arb_mat([[w * p for p in row] + [0] * (columns - degrees) for (_, w), row in rows])


@lru_cache(maxsize=8)
def _norms(r: int) -> arb_mat:
    return diagonal([arb(m + 0.5) for m in range(r)])


def _from_moments(block: arb_mat) -> arb_mat:
    """The same map for the moments int_0^1 x^j u, j < p.

    A last column takes a bound on int |u| to the error.
    """
    r, p = block.nrows(), block.ncols()
    to_legendre = fmpz_mat(
        [
            [(2 * n + 1) * (-1) ** (n + j) * math.comb(n, j) * math.comb(n + j, j) for j in range(p)] + [0]
            for n in range(p)
        ]
    )
    lost = arb(0, 1) * abs(block[0, 0]) * r * r * power_of_two(32 - FAR_BITS * p)
    return block * to_legendre + arb_mat([[0] * p + [lost]] * r)


def _moments(beta: arb, z: arb, steps: list[tuple[arb, arb]]) -> list[arb]:
    """M_m = int_-1^1 p_m(x) (z + x)^beta dx, by (m+beta+2) M_(m+1) = -(2m+1) z M_m - (m-beta-1) M_(m-1)."""
    z = z.mid()
    far, near = (z + 1) ** (beta + 1), (z - 1) ** (beta + 1)
    M = [(far - near) / (beta + 1)]
    M.append(((z + 1) * far - (z - 1) * near) / (beta + 2) - z * M[0])
    for of_before, of_last in steps:
        M.append(of_before * M[-2] - of_last * z * M[-1])
    return M


@lru_cache(maxsize=8)
def _ones(rows: int, columns: int) -> fmpz_mat:
    return fmpz_mat(rows, columns, [1] * (rows * columns))


@lru_cache(maxsize=8)
def mirror(r: int) -> arb_mat:
    """It takes the coefficients of u(x) to those of u(-x)."""
    return diagonal([arb((-1) ** m) for m in range(r)])
