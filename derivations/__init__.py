"""Worked mathematics. Each script's `document()` returns the .tex file that stands beside it."""

import importlib
from collections.abc import Callable
from pathlib import Path

FOLDER = Path(__file__).parent


def documents() -> dict[Path, Callable[[], str]]:
    """Each .tex file, with the function that generates it."""
    return {
        script.with_suffix(".tex"): importlib.import_module(f"{__name__}.{script.stem}").document
        for script in sorted(FOLDER.glob("[!_]*.py"))
    }
