"""`symbolic-hybrid reproduce`: the paper's numbers, recomputed."""

import enum
import json
import sys
from itertools import zip_longest
from textwrap import wrap
from typing import TYPE_CHECKING, Annotated

import typer

from symbolic_hybrid.cli import terminal
from symbolic_hybrid.cli.progress import showing_progress

if TYPE_CHECKING:
    from symbolic_hybrid.paper.blocks import Block, Table

_WIDEST = 100
_TIE = "␣"  # stands for a space at which no line may end
_STYLES: dict[str, terminal.Style] = {
    "agrees": "green",
    "last-digit": "yellow",
    "differs": "red",
    "NONE": "red",
}


class Format(enum.StrEnum):
    text = "text"
    json = "json"
    latex = "latex"


def reproduce_command(
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.text,
    out: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Write the figures, the tables and the report. Needs matplotlib."),
    ] = None,
) -> None:
    """Recompute every number in the paper, and explain those that differ.

    The paper is by Hosry, Nakad and Bhalekar. Each number is compared at its printed precision; JSON lists
    them all, with 30 digits.

    \b
    Examples:
      symbolic-hybrid reproduce
      symbolic-hybrid reproduce --format json
      symbolic-hybrid reproduce --out paper

    Exit status: 0 every difference is explained, 1 one is not, 2 the files cannot be written.
    """
    from symbolic_hybrid.paper.reproduction import report_of, reproduce

    with showing_progress():
        result = reproduce(out)
    if format == Format.json:
        print(json.dumps(result.as_dict(), indent=2))
    elif format == Format.latex:
        sys.stdout.write(result.latex())
    else:
        sys.stdout.write(_text(report_of(result)))
    if out is not None:
        print(f"Wrote the figures, the tables and the report into {out}", file=sys.stderr)
    if not result:
        print(
            f"Not explained: {result.unexplained[0].item} ({len(result.unexplained)} in all).",
            file=sys.stderr,
        )
        raise typer.Exit(1)


def _text(blocks: "list[Block]") -> str:
    from symbolic_hybrid.paper.blocks import Formulas, Heading, Paragraph, plain

    text = ""
    for block in blocks:
        match block:
            case Heading(title):
                text += "\n\n" + terminal.styled(terminal.prose(plain(title)), "bold") + "\n"
            case Paragraph(words, label):
                gap = "\n" if label in ("", "1.") else ""
                text += gap + terminal.prose(plain(words, _TIE), label and f"{label} ") + "\n"
            case Formulas(lines):
                room = max(len(plain(f"${left}$")) for left, _ in lines)
                sides = ((plain(f"${left}$").rjust(room), plain(f"${right}$")) for left, right in lines)
                text += "\n" + "".join(terminal.prose(right, f"  {left} = ") + "\n" for left, right in sides)
            case _:
                text += "\n" + _table(block) + "\n"
    return text.lstrip("\n").replace(_TIE, " ")


def _table(table: "Table") -> str:
    from symbolic_hybrid.paper.blocks import plain

    rows = [list(map(plain, row)) for row in table.rows]
    if wrapping := table.align.count("p"):
        fixed = sum(
            n for n, mark in zip(terminal.column_sizes(rows), table.align, strict=True) if mark != "p"
        )
        room = max((min(terminal.width(), _WIDEST) - fixed) // wrapping - 2, 20)
        wrapped = ([_wrapped_list(cell, room) for cell in row] for row in rows)
        rows = [list(line) for row in wrapped for line in zip_longest(*row, fillvalue="")]
    cells = [[terminal.Styled(x, _STYLES[x]) if x in _STYLES else x for x in row] for row in rows]
    align = "".join(">" if mark == "r" else "<" for mark in table.align)
    return terminal.table(cells, list(map(plain, table.header)), align)


def _wrapped_list(text: str, room: int) -> list[str]:
    """Lines end only at commas."""
    tied = " ".join(f"{item}," for item in text.replace(" ", _TIE).split(f",{_TIE}")).removesuffix(",")
    return wrap(tied, room, break_long_words=False, break_on_hyphens=False)
