"""A matrix drawn as a pattern of named blocks."""

from collections.abc import Callable

import sympy as sp

from symbolic_hybrid.rendering.latex.matrices import grid, matrices_latex

MOST_BLOCKS_DRAWN = 6


def pattern(left: str, q: int, block: Callable[[int, int], str], end: str, front: str = "") -> str:
    """The q x q blocks by name, with dots for the middle of many, after the common factor `front`."""
    if q <= MOST_BLOCKS_DRAWN:
        return f"\\[\n{left} = {front}{grid([[block(k, l) for l in range(q)] for k in range(q)])}{end}\n\\]"
    shown = [0, 1, 2, None, q - 1]

    def cell(k: int | None, l: int | None) -> str:
        if k is None:
            return r"\ddots" if l is None else r"\vdots"
        return r"\cdots" if l is None else block(k, l)

    cells = grid([[cell(k, l) for l in shown] for k in shown])
    return f"\\[\n{left} = {front}{cells} \\quad \\text{{(${q} \\times {q}$ blocks)}}{end}\n\\]"


def by_diagonals(left: str, letter: str, matrix: sp.Matrix, r: int, digits: int | None, end: str) -> str:
    """A triangle of blocks that repeat along each diagonal, named by their distance from the main one."""
    q = matrix.rows // r
    is_upper = not any(j // r < i // r for i, j in matrix.todok())
    blocks = [matrix[:r, n * r : n * r + r] if is_upper else matrix[n * r : n * r + r, :r] for n in range(q)]
    names = {n: f"{letter}_{{{n}}}" for n, block in enumerate(blocks) if block.values()}
    if not names:
        return f"\\[\n{left} = 0{end}\n\\]"
    drawn = pattern(left, q, lambda k, l: names.get(l - k if is_upper else k - l, "0"), ",")
    named = [(name, blocks[n], None) for n, name in names.items()]
    return f"{drawn}\nwhere\n{matrices_latex(named, digits, end)}"
