"""LaTeX, plots and exports. Each name is imported on first use: most commands need only one of them."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symbolic_hybrid.rendering.exports import export
    from symbolic_hybrid.rendering.fragments import latex
    from symbolic_hybrid.rendering.plots import plot
    from symbolic_hybrid.rendering.worked.document import derive

_HOMES = {"derive": "worked.document", "export": "exports", "latex": "fragments", "plot": "plots"}

__all__ = ["derive", "export", "latex", "plot"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
