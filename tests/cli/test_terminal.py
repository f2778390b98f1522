import sys

import pytest

from symbolic_hybrid.cli import terminal


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "24")


def test_a_table_is_aligned():
    text = terminal.table([["a", "1.5"], ["bcd", "-10.25"]], ["name", "x"], align="<>")
    assert text.splitlines() == ["name       x", "a        1.5", "bcd   -10.25"]


def test_a_wide_table_repeats_its_key_and_cuts_no_number(narrow):
    long = "0." + "3" * 40
    text = terminal.table([["0.5", "1.2345678", "2.3456789", long]], ["t", "y", "z", "w"])
    assert [part.split() for part in text.split("\n\n")] == [
        ["t", "y", "0.5", "1.2345678"],
        ["t", "z", "0.5", "2.3456789"],
        ["t", "w", "0.5", long],
    ]


def test_prose_wraps_between_words_only(narrow):
    number = "1.234567890123456789012345e-10"
    assert terminal.fields([("error", f"about {number} [bold]at most")]).splitlines() == [
        "error  about",
        f"       {number}",
        "       [bold]at most",
    ]


def test_colour_only_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    rows = [[terminal.Styled("ok", "green")], ["\x1b[2J"]]
    assert terminal.table(rows) == "  ok\n?[2J"
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert terminal.table(rows) == "  \x1b[32mok\x1b[0m\n?[2J"
    monkeypatch.setenv("NO_COLOR", "1")
    assert terminal.styled("ok", "green") == "ok"
