import sys
from types import SimpleNamespace

import pytest
import rich.console

from symbolic_hybrid.cli import terminal


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "24")


def test_a_table_is_aligned():
    text = terminal.table([["a", "1.5"], ["bcd", "-10.25"]], ["name", "x"], align="<>")
    assert text.plain.splitlines() == ["name       x", "a        1.5", "bcd   -10.25"]


def test_a_wide_table_repeats_its_key_and_cuts_no_number(narrow):
    long = "0." + "3" * 40
    text = terminal.table([["0.5", "1.2345678", "2.3456789", long]], ["t", "y", "z", "w"])
    assert [part.split() for part in text.plain.split("\n\n")] == [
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


@pytest.fixture
def on_terminal(monkeypatch, capsys):
    for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE", "LINES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    return lambda: monkeypatch.setattr(sys.stdout, "isatty", lambda: True)


def test_colour_only_on_a_terminal(on_terminal, monkeypatch, capsys):
    table = terminal.table([[terminal.styled("ok", "green")], ["\x1b[2J"]])
    terminal.show(table)
    assert capsys.readouterr().out == "  ok\n?[2J\n"
    on_terminal()
    terminal.show(table)
    assert capsys.readouterr().out == "  \x1b[32mok\x1b[0m\n?[2J\n"
    monkeypatch.setenv("NO_COLOR", "1")
    terminal.show(table)
    assert capsys.readouterr().out == "  ok\n?[2J\n"


def test_text_is_shown_as_it_is(on_terminal, narrow, capsys):
    on_terminal()
    text = f"[red]y[/red] [/] :smile: \\[1] 'a' True {'3' * 200} + 1.5"
    terminal.show(text)
    terminal.show(terminal.paragraphs(text, terminal.table([[text]])))
    assert capsys.readouterr().out == f"{text}\n{text}\n\n{text}\n"


def test_the_classic_console_gets_calls_and_no_escape_codes(cli, on_terminal, monkeypatch):
    calls = []
    console = SimpleNamespace(
        write_text=lambda text: calls.append((text, None)),
        write_styled=lambda text, style: calls.append((text, str(style))),
    )
    windows = SimpleNamespace(LegacyWindowsTerm=lambda file: console, WindowsCoordinates=None)
    monkeypatch.setitem(sys.modules, "rich._win32_console", windows)
    monkeypatch.setattr(rich.console, "WINDOWS", True)
    monkeypatch.setattr(rich.console, "detect_legacy_windows", lambda: True)
    monkeypatch.setattr(rich.console, "get_fileno", lambda file: 1)
    monkeypatch.setenv("COLUMNS", "80")
    on_terminal()
    assert cli("validate", "P", "[1/2 1/2; -1/6 0]") == (0, "", "")
    assert calls[0] == ("Match: this is P for r=2, q=1.", "green")
    assert not any("\x1b" in text or "\r" in text for text, _ in calls)
    assert terminal.width() == 79  # it would break the line after a character in the last column
