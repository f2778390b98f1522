"""Libraries that only some users install."""

import importlib
from typing import Any

from symbolic_hybrid.errors import InputError


def optional(module: str, extra: str, purpose: str) -> Any:
    """The module, or an error that gives the command which installs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise InputError(
            f'{purpose} needs {library}. In the project\'s folder, run: pip install ".[{extra}]"'
        ) from None
