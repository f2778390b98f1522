"""`python tests/benchmarks [PART ...]` prints the tables of docs/performance.md, as Markdown."""

import compileall
import sys
from pathlib import Path

import comparisons
import growth
from tables import comparison_header

import symbolic_hybrid

PARTS = {part.__name__: part for part in (*comparisons.PARTS, *growth.PARTS)}

if __name__ == "__main__":
    if not set(names := sys.argv[1:] or PARTS) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    compileall.compile_dir(Path(symbolic_hybrid.__file__).parent, quiet=1)  # as an install does
    parts = [part for name, part in PARTS.items() if name in names]
    if parts[0] in comparisons.PARTS:
        comparison_header()
    for part in parts:
        part()
