"""Other programs' matrices, recognised by content.

Each format's reader gives a list of `Variable`, whose `Grid` holds raw cells. `sources` chooses the reader
and the variable, and `entries` gives each cell its value and its printed precision.
"""

from symbolic_hybrid.validation.reading.entries import Entry
from symbolic_hybrid.validation.reading.grids import Wanted
from symbolic_hybrid.validation.reading.sources import Table, drained, read_table

__all__ = ["Entry", "Table", "Wanted", "drained", "read_table"]
