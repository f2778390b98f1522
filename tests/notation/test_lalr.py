"""The stored table of the grammar, and the loop that follows it."""

import itertools
import subprocess
import sys

import lark
import pytest

from symbolic_hybrid.notation.parsing import grammar, lalr

SUMS = """
start: _sum
_sum: power | _sum PLUS power
?power: atom+ | atom HAT power -> raised
?atom: X | LEFT _sum RIGHT
%declare PLUS HAT X LEFT RIGHT
"""


def test_the_stored_table_is_that_of_the_grammar(tmp_path):
    lalr.store_table(grammar._GRAMMAR, tmp_path / "new.json")
    stored = grammar._TABLE_FILE.read_text()
    assert stored == (tmp_path / "new.json").read_text(), f"Run python -m {grammar.__name__}"


@pytest.mark.parametrize("content", [None, "{", '{"grammar": "start: X", "states": []}'])
def test_a_lost_or_stale_table_is_built_anew(tmp_path, content):
    if content is not None:
        (tmp_path / "table.json").write_text(content)
    table = lalr.stored_table(SUMS, tmp_path / "table.json")
    terminals = [("X", 1), ("HAT", 2), ("X", 3), (lalr.END, 4)]
    assert lalr.parsed(table, terminals, lambda *node: node) == ("start", [("raised", [1, 2, 3])])


def test_trees_and_refusals_are_those_of_lark():
    table, larks = lalr.built_table(SUMS), lark.Lark(SUMS, parser="lalr", lexer="basic")
    for text in itertools.product(["X", "PLUS", "HAT", "LEFT", "RIGHT"], repeat=5):
        terminals = [(kind, lark.Token(kind, str(place))) for place, kind in enumerate([*text, lalr.END])]
        parser = larks.parse_interactive("")
        try:
            expected = [parser.feed_token(token) for _, token in terminals][-1]
        except lark.UnexpectedToken as error:
            expected = error.token
        try:
            found = lalr.parsed(table, terminals, lark.Tree)
        except lalr.Unexpected as error:
            found = error.args[0]
        assert found == expected


def test_reading_does_not_load_lark():
    script = "import sys, symbolic_hybrid as h; h.Problem('y = t'); sys.exit('lark' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
