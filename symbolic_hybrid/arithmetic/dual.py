"""Dual numbers: coefficients that carry their own derivatives, so that the Jacobian needs no formula."""

from typing import TypeAlias

from flint import arb, arb_mat

# The exact system passes polynomials, and matrices of them, that have as much of these interfaces as is used.
Number: TypeAlias = arb
Matrix: TypeAlias = arb_mat


class Dual:
    """A column of coefficients and its derivatives, of which None is zero.

    `own` is the derivative by the unknowns of the current block, and `carried` by whatever reaches the block
    from outside.
    """

    __slots__ = ("carried", "multiplier", "own", "value")

    def __init__(self, value: Matrix, own: Matrix | None = None, carried: Matrix | None = None) -> None:
        self.value, self.own, self.carried = value, own, carried
        self.multiplier: Matrix | None = None  # kept by Blocks.times, as one column enters many products

    def __add__(self, other: "Dual") -> "Dual":
        return Dual(self.value + other.value, plus(self.own, other.own), plus(self.carried, other.carried))

    def mapped(self, by: Matrix | Number | int) -> "Dual":
        """The image under a known matrix or number."""
        return Dual(by * self.value, image(by, self.own), image(by, self.carried))


def total(parts: list[Dual]) -> Dual:
    return sum(parts[1:], parts[0])


def plus(left: Matrix | None, right: Matrix | None) -> Matrix | None:
    return right if left is None else left if right is None else left + right


def image(by: Matrix | Number | int, slope: Matrix | None) -> Matrix | None:
    return None if slope is None else by * slope
