"""Text for people: aligned, fitted to the terminal, and in colour only on a terminal.

Each function returns a string to print. Nothing is read as markup, and no word or number is ever cut.
"""

import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import Literal

Style = Literal["bold", "dim", "red", "green", "yellow"]

_CODES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33}
_GAP = "  "
_READABLE = 100  # columns of prose, however wide the window is
_NARROWEST = 20


class Styled(str):
    """A table cell that is padded as plain text and coloured afterwards."""

    style: Style

    def __new__(cls, text: str, style: Style) -> "Styled":
        cell = super().__new__(cls, text)
        cell.style = style
        return cell


def width() -> int:
    """The columns of the terminal, or of $COLUMNS. A pipe or a file has room for any line."""
    return max(shutil.get_terminal_size((sys.maxsize, 0)).columns, _NARROWEST)


def styled(text: str, style: Style) -> str:
    plain = not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return text if plain else f"\x1b[{_CODES[style]}m{text}\x1b[0m"


def prose(text: str, first: str = "", rest: str | None = None) -> str:
    """A wrapped paragraph. `first` opens its first line, and `rest` (or as many spaces) the others."""
    lines = textwrap.wrap(
        _printable(text),
        min(width(), _READABLE),
        initial_indent=first,
        subsequent_indent=" " * len(first) if rest is None else rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines) or first.rstrip()


def fields(pairs: Sequence[tuple[str, str]]) -> str:
    """Labels in one column, each with its wrapped text beside it."""
    room = max((len(label) for label, _ in pairs), default=0)
    return "\n".join(prose(text, _printable(label).ljust(room) + _GAP) for label, text in pairs)


def table(rows: Sequence[Sequence[str]], header: Sequence[str] = (), align: str = ">", keys: int = 1) -> str:
    """Aligned columns. `align` has < or > for each column, and its last mark serves for the others.

    A table that is too wide comes in groups of columns, each of which repeats the first `keys` columns.
    """
    if header:
        rows = [[Styled(title, "bold") for title in header], *rows]
    sizes = column_sizes(rows)
    marks = align.ljust(len(sizes), align[-1])
    parts = []
    for group in column_groups(sizes, width(), keys):
        columns = [*range(min(keys, len(sizes))), *group]
        lines = (_GAP.join(_cell(row[j], marks[j], sizes[j]) for j in columns) for row in rows)
        parts.append("\n".join(line.rstrip() for line in lines))
    return "\n\n".join(parts)


def column_sizes(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def column_groups(sizes: Sequence[int], room: int, keys: int = 0) -> list[range]:
    """The columns after the first `keys`, in runs that fit beside those. Each run has at least one."""
    groups, start = [], keys
    for end in range(keys + 1, len(sizes)):
        shown = [*sizes[:keys], *sizes[start : end + 1]]
        if sum(shown) + len(_GAP) * (len(shown) - 1) > room:
            groups.append(range(start, end))
            start = end
    return [*groups, range(start, len(sizes))]


def _cell(text: str, mark: str, size: int) -> str:
    shown = styled(_printable(text), text.style) if isinstance(text, Styled) else _printable(text)
    padding = " " * (size - len(text))
    return shown + padding if mark == "<" else padding + shown


def _printable(text: str) -> str:
    """A control character from a user's file would move the cursor or change the colour."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)
