"""Reading other programs' matrices, and the verdict on them.

`reading` gives a table of entries, and `tolerance` judges their precision. `search` finds the r, q and
convention that fit best, `comparison` checks every entry under them, and `diagnosis` says what it found.
"""

from symbolic_hybrid.validation.result import Validation
from symbolic_hybrid.validation.verdict import assert_valid, validate

__all__ = ["Validation", "assert_valid", "validate"]
