"""Coefficients that carry their own derivatives, so that the Jacobian needs no formula of its own."""

from typing import Any

Matrix = Any  # of balls or of exact polynomials, with arb_mat's interface


class Series:
    """A column of coefficients and its derivatives, of which None is zero.

    `own` is the derivative by the unknowns of the current block, and `carried` by whatever reaches the block
    from outside.
    """

    __slots__ = ("carried", "multiplier", "own", "value")

    def __init__(self, value: Matrix, own: Matrix = None, carried: Matrix = None) -> None:
        self.value, self.own, self.carried = value, own, carried
        self.multiplier: Matrix = None  # kept by Blocks.times, as one series enters many products

    def __add__(self, other: "Series") -> "Series":
        return Series(self.value + other.value, plus(self.own, other.own), plus(self.carried, other.carried))

    def mapped(self, by: Matrix) -> "Series":
        """The image under a known matrix or number."""
        return Series(by * self.value, image(by, self.own), image(by, self.carried))


def plus(left: Matrix, right: Matrix) -> Matrix:
    return right if left is None else left if right is None else left + right


def image(by: Matrix, slope: Matrix) -> Matrix:
    return None if slope is None else by * slope
