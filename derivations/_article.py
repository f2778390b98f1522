"""What the derivations share: their page, and the check behind each claim."""

import textwrap

import sympy as sp

PAPER = (
    r"A.~Hosry, R.~Nakad and S.~Bhalekar, \emph{Hybrid functions approach to solve a class of Fredholm and"
    "\nVolterra integro-differential equations}"
)


def article(title: str, *parts: str) -> str:
    """A whole document. Parts are prose, indented as in the script, or fragments from `latex`."""
    lines = [
        r"\documentclass[11pt]{article}",
        r"\usepackage{amsmath,amssymb,booktabs}",
        r"\setlength{\emergencystretch}{3em}",
        rf"\title{{{title}}}\author{{}}\date{{}}",
        r"\begin{document}",
        r"\maketitle",
        rf"\noindent The notation is that of {PAPER}.",
        *(textwrap.dedent(part).strip() for part in parts),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def confirmed(derived: sp.Matrix, library: sp.Matrix) -> sp.Matrix:
    """The matrix that a script derived, provided that the library gives the same."""
    if not (derived - library).expand().is_zero_matrix:
        raise AssertionError(f"The derivation gives {derived}, but the library gives {library}.")
    return derived
