"""The two algebraic systems, each as its left side minus its right. Ym and Yn come from the lemma."""

from typing import TypeAlias

import sympy as sp

from symbolic_hybrid.method.hybrid import Partition
from symbolic_hybrid.method.operational import L, P, hat, tilde

Vector: TypeAlias = sp.Matrix


def fredholm(
    r: int, blocks: Partition, Y: Vector, Ym: Vector, Yn: Vector, K: sp.Matrix, F: Vector, lambda_: sp.Expr
) -> Vector:
    """Problem (3), y(t) + lambda int_0^1 k(t, s) y^(m)(s) y^(n)(s) ds = f(t), becomes

    Y + lambda K Ym~ L Yn = F.
    """
    return Y + lambda_ * K * (tilde(r, Ym) * (L(r, blocks) * Yn)) - F


def volterra(
    r: int, blocks: Partition, Y: Vector, Ym: Vector, Yn: Vector, G: sp.Matrix, F: Vector, beta: sp.Expr
) -> Vector:
    """Problem (4), y(t) + beta int_0^t g(t, s) y^(m)(s) y^(n)(s) ds = f(t), becomes

    Y^T + beta S^ = F^T,  where  S = G Ym~ Yn~ P.

    Ym~ and Yn~ do not commute. The paper's numbers come from taking the higher derivative as Ym.
    """
    S = G * (tilde(r, Ym) * tilde(r, Yn) * P(r, blocks))
    return Y + beta * hat(r, S).T - F
