"""Record what the release does, in `recorded.json` and `stored/`.

Install commit 15f725f with the extra `all` in an environment of its own, and run this file with that Python:

    /path/to/release/bin/python tests/release/record.py

Do so to add a use. A recorded value that a change breaks is a broken promise, and is not recorded anew.
"""

import json
import shutil
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import commands
import files
import library
import roots
from values import plain

import symbolic_hybrid

HERE = Path(__file__).resolve().parent


def store_exports():
    with chdir(HERE / "stored"):
        for file, (arguments, _) in commands.EXPORTS.items():
            if not Path(file).exists():
                commands.run(f"matrix {arguments} -o {file}")
        Path("solution.json").write_text(commands.run(commands.STORED_SOLUTION)[1])


def observed(use):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(HERE / "stored", folder, dirs_exist_ok=True)
        return plain(use())


def main():
    if Path(symbolic_hybrid.__file__).is_relative_to(HERE.parents[1] / "symbolic_hybrid"):
        raise SystemExit("This Python imports the checkout. Use one that has the release installed.")
    warnings.simplefilter("ignore", symbolic_hybrid.HybridWarning)
    store_exports()
    uses = library.USES | files.USES | roots.USES | commands.USES
    lines = [f"{json.dumps(name)}: {json.dumps(observed(use))}" for name, use in uses.items()]
    (HERE / "recorded.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
