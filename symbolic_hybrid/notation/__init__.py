"""Typed text to SymPy expressions, in plain, MATLAB, Mathematica, SymPy or LaTeX notation, with no `eval`.

Text passes through `scanner`, `layout`, `dialects`, `latex` and `leibniz` (tokens), `names` (what each word
is), `grammar` (a tree) and `reader` (SymPy). `statement` joins the steps, and `printing` goes the other way,
in the order that `ordering` gives.
"""

from symbolic_hybrid.notation.printing import format_expression
from symbolic_hybrid.notation.statement import Statement, parse_expression, parse_statement
from symbolic_hybrid.notation.vocabulary import nearest_name

__all__ = ["Statement", "format_expression", "nearest_name", "parse_expression", "parse_statement"]
