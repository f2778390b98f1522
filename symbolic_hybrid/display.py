"""The hook by which Jupyter typesets our objects."""

import importlib


class Typeset:
    def _repr_latex_(self) -> str:
        # Found by name, at the moment of display: the mathematics must not depend on its rendering.
        rendering = importlib.import_module("symbolic_hybrid.rendering.latex.notebook")
        return str(rendering.notebook_latex(self))
