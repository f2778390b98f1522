"""The numbers of a table without its titles, header row and index column."""

import re
from collections import Counter
from collections.abc import Sequence

from symbolic_hybrid.errors import InputError
from symbolic_hybrid.validation.reading.entries import MISSING, is_value
from symbolic_hybrid.validation.reading.grids import DOTS, Grid, Wanted

_MOST_TITLE_LINES = 200
_CELLS_TRIED = 12


def without_labels(grid: Grid, wanted: Wanted) -> Grid:
    """What is left out is remarked on. A fault among the numbers is left in, to be named by its place."""
    kept = [(line, _trimmed(row)) for line, row in zip(grid.lines, grid.rows, strict=True) if any(row)]
    widths = Counter(len(row) for _, row in kept[-_MOST_TITLE_LINES:] if not _is_text(row, wanted))
    if not widths:
        raise InputError(
            "There are no numbers in this, or they are parted in an unknown way. Save it as CSV."
        )
    width = max(widths, key=lambda length: (widths[length], length))
    start, end = 0, len(kept)
    while start < min(end - 1, _MOST_TITLE_LINES) and _is_title(kept[start][1], width, wanted):
        start += 1
    while end - 1 > start and len(kept[end - 1][1]) != width and _is_text(kept[end - 1][1], wanted):
        end -= 1
    if (
        kept[start][1] == [str(end - start - 1), str(width)] and width != 2
    ):  # the size, as Fortran codes give it
        start += 1
    rows = [row for _, row in kept[start:end]]
    margin = min(next(j for j, cell in enumerate(row) if cell) for row in rows)
    rows = [row[margin:] for row in rows]
    header = _has_numbered_header(rows, wanted)
    has_corner = header and (not rows[0][0] or len(rows[0]) < len(rows[-1]))  # so an index stands under it
    start, rows = start + header, rows[header:]
    index = _index_columns(rows, wanted) or int(has_corner)
    skipped = [str(line) for line, _ in kept[:start] + kept[end:]]
    remarks = [f"Line {', '.join(skipped[:9])}: skipped as titles or labels."] if skipped else []
    remarks += [f"The first {'column was' if index == 1 else 'columns were'} skipped as labels."] * bool(
        index
    )
    return Grid([row[index:] for row in rows], [line for line, _ in kept[start:end]], remarks)


def counts_up(cells: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def _trimmed(row: list[str]) -> list[str]:
    return row[: max(j for j, cell in enumerate(row) if cell) + 1]


def _is_label(cell: str, wanted: Wanted) -> bool:
    """Words, as opposed to a number, whether sound or spoilt."""
    spoilt = MISSING.fullmatch(cell) or DOTS.fullmatch(cell) or re.match(r"[-+(]?\d*\.\d|-\d", cell)
    return bool(cell) and not spoilt and not is_value(cell, wanted.symbolic)


def _is_text(row: list[str], wanted: Wanted) -> bool:
    cells = [cell for cell in row if cell][:_CELLS_TRIED]
    return 2 * sum(_is_label(cell, wanted) for cell in cells) > len(cells)


def _is_title(row: list[str], width: int, wanted: Wanted) -> bool:
    first = next(filter(None, row))
    return _is_text(row, wanted) or (len(row) != width and (first.isalpha() or _is_label(first, wanted)))


def _has_numbered_header(rows: list[list[str]], wanted: Wanted) -> bool:
    """A first row that counts the columns, where it cannot be a row of the matrix."""
    if len(rows) < 2 or len(rows[1]) != len(rows[-1]):
        return False
    first, width = rows[0], len(rows[-1])
    if not first[0] or _is_label(first[0], wanted):
        return len(first) > 1 and counts_up(first[1:]) and _is_index([row[0] for row in rows[1:]], wanted)
    if not counts_up(first) or width == 1:
        return False
    if len(first) == width - 1 or (len(rows) > 2 and counts_up([row[0] for row in rows])):
        return counts_up([row[0] for row in rows[1:]])
    return len(rows) == 2 if wanted.vector else len(rows) == width + 1


def _is_index(column: list[str], wanted: Wanted) -> bool:
    return counts_up(column) or all(_is_label(cell, wanted) for cell in column)


def _index_columns(rows: list[list[str]], wanted: Wanted) -> int:
    """Columns of words; then one that counts the rows, if the table is too wide with it."""
    width, count = min(map(len, rows)), 0
    # One word at the head of a single row is as likely a spoilt entry, unless it is a bare name.
    while count < width - 1 and all(_is_label(row[count], wanted) for row in rows):
        if len(rows) == 1 and re.search(r"\d\.\d", rows[0][count]):
            break
        count += 1
    fits = width - count == 2 and len(rows) > 1 if wanted.vector else width - count > len(rows)
    return count + (fits and counts_up([row[count] for row in rows]))
