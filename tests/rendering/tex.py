"""Compile LaTeX as an author would, and report what an author would have to repair."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

needs_tex = pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")

_COMPLAINT = re.compile(r"^(?:!|Overfull|Missing character|LaTeX Warning: (?:Command|Float)).*")


def document_faults(source: str, folder: Path) -> list[str]:
    """The errors and overfull boxes of a whole document, each under the last mark before it."""
    (folder / "page.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    faults, place = [], "document"
    for line in (folder / "page.log").read_text(errors="replace").splitlines():
        if line.startswith("FRAGMENT "):
            place = line
        elif _COMPLAINT.match(line):
            faults.append(f"{place}: {line}")
    return faults or ([] if run.returncode == 0 else ["pdflatex failed"])


def fragment_faults(fragments: dict[str, str], folder: Path, points: int = 11) -> list[str]:
    """The faults of fragments, by label, in one plain article. Its text is narrowest at 11 points."""
    body = "\n\n".join(
        f"\\typeout{{FRAGMENT {re.sub('[^A-Za-z0-9]+', ' ', label)}}}We find\n{fragment}"
        for label, fragment in fragments.items()
    )
    preamble = f"\\documentclass[{points}pt]{{article}}\n\\usepackage{{amsmath,amssymb,booktabs}}\n"
    return document_faults(f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}\n", folder)
