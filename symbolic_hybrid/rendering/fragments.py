"""LaTeX to paste into an article. It needs amsmath, amssymb and booktabs, and fits the plain page."""

from typing import Any

import sympy as sp

from symbolic_hybrid.arithmetic.precision import isolated
from symbolic_hybrid.basis import HybridBasis
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.rendering import breaking
from symbolic_hybrid.rendering.letters import name_latex
from symbolic_hybrid.rendering.named import NamedMatrix, checked_digits
from symbolic_hybrid.rendering.named_latex import named_latex


@isolated
def latex(
    subject: Any, digits: int | None = None, *, name: str | None = None, of: Any = None, end: str = ""
) -> str:
    """A basis, a SymPy matrix or an expression as displayed LaTeX."""
    checked_digits(digits)
    if isinstance(subject, HybridBasis | sp.MatrixBase):
        return named_latex(NamedMatrix.chosen(subject, name, of), digits, end)
    if not isinstance(subject, sp.Expr | sp.Eq):
        raise InputError(f"There is no LaTeX for a {type(subject).__name__}.")
    if isinstance(subject, sp.Eq):
        return breaking.statement(breaking.equation_pieces(subject, breaking.STATEMENT_ROOM), end)
    if name:
        return breaking.definitions([(name_latex(name), subject)], digits, end)
    return breaking.statement(breaking.pieces(subject, breaking.STATEMENT_ROOM, digits), end)
