"""The examples in the README, in docs/, in `--help` and in docstrings run as they are written."""

import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import symbolic_hybrid
from symbolic_hybrid.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::symbolic_hybrid.HybridWarning")

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "symbolic_hybrid").rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")


def run_session(cli, session):
    """Each line that is shown must appear in the output; `...` stands for anything."""
    for typed, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        program, *arguments = shlex.split(typed.replace("\\\n", " "), comments=True)
        assert program == "symbolic-hybrid"
        if arguments[0] == "derive" and ".pdf" in typed and not shutil.which("pdflatex"):
            continue
        status, out, err = cli(*arguments)
        expected = re.search(r"# exit status (\d)", typed)
        assert status == (int(expected[1]) if expected else 0), f"{typed}\n{err}"
        for part in re.split(r"\n|\.\.\.", shown):
            assert " ".join(part.split()) in " ".join((out + err).split()), f"{typed}\n{out}{err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, cli):
    text, namespace = page.read_text("utf-8"), {}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, namespace, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            namespace = test.globs
        elif language == "console":
            run_session(cli, code)
        elif language == "toml":  # its first line is a comment with the file's name
            Path(code.split()[1]).write_text(code, "utf-8")
        else:  # a formula, or the lines that install the project
            assert language in ("text", "sh", "bat", "math"), f"A block of {language!r} is not run."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", line).lower().replace(" ", "-") for line in headings]


@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_help_shows_examples_that_run(command, cli):
    examples = re.findall(r"^ +(symbolic-hybrid .*)", cli(*command.split(), "--help").out, re.MULTILINE)
    assert examples
    for example in examples:
        if "|" not in shlex.split(example):
            run_session(cli, f"$ {example}\n")


@pytest.mark.parametrize("name", WITH_DOCTESTS)
def test_docstrings(name):
    public = {name: getattr(symbolic_hybrid, name) for name in symbolic_hybrid.__all__}
    module = importlib.import_module(name)
    failed, attempted = doctest.testmod(module, globs=public | vars(module), optionflags=FLAGS)
    assert attempted
    assert not failed
