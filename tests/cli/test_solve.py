import csv
import io
import json
import math
import os
import signal
import subprocess
import sys
from decimal import Decimal

import pytest
import sympy as sp

from symbolic_hybrid import __version__, t
from symbolic_hybrid.notation import parse_expression

COMMAND = [sys.executable, "-m", "symbolic_hybrid"]


def test_json_has_every_number_as_text(cli):
    status, out, err = cli("solve", "example-1", "-r", 3, "-q", 4, "--format", "json")
    assert (status, err) == (0, "")
    content = json.loads(out, parse_float=pytest.fail)
    assert (content["r"], content["q"], content["digits"]) == (3, 4, 30)
    assert list(map(sp.Rational, content["points"])) == [sp.Rational(k, 10) for k in range(11)]
    (solution,) = content["solutions"]
    assert solution["coefficients"]["y"][0].startswith("1.1361026753351507508513858867")
    assert abs(float(solution["values"]["y"][10]) - math.e) < float(solution["error_estimate"]) < 1e-3
    assert 0 < float(solution["defect"]) < 1e-3
    assert float(solution["certified_radius"]) < 1e-30
    assert solution["exact_coefficients"] is None


def test_json_lists_both_radicals(cli):
    status, out, _ = cli("solve", "example-1", "-r", 2, "-q", 1, "--exact", "--all", "--format", "json")
    content = json.loads(out)
    assert (status, content["complete"]) == (0, True)
    firsts = (parse_expression(root["exact_coefficients"]["y"][0]) for root in content["solutions"])
    assert [float(y / (sp.E - 1)) for y in firsts] == pytest.approx([1.0069261818309772, -1.5993806711444209])


@pytest.mark.parametrize("more", [("-r", 3, "-q", 1), ("--coefficients",)])
def test_text_starts_with_the_problem_and_keeps_three_measures_apart(cli, more):
    status, out, _ = cli(
        "solve", "-u''(x) = 2", "--given", "u(0)=0", "--given", "u(2)=0", "--at", "1/3", *more
    )
    assert (out.index("degree") < out.index("1/3")) == ("-r" in more)
    assert status == 0
    assert out.splitlines()[:4] == ["-u''(x) = 2", "u(0) = 0", "u(2) = 0", "0 <= x <= 2"]
    assert "1/3  0.5555555555555555555555555555" in out
    assert all(label in out for label in ("Root (proven)", "Defect (measured)", "Error (estimated)"))
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("arguments", "known"),
    [
        (
            ["y' + 2y + 5 int(y(s), s, 0, t) = 1", "--given", "y(0) = 0", "--tol", "1e-20"],
            "exp(-t)*sin(2*t)/2",
        ),
        (["y' = 50 y", "--given", "y(0) = 1"], "exp(50*t)"),
        (["y = 1e-30 sqrt(t)", "--tol", "1e-6"], "sqrt(t)/10^30"),
        (["y = exp(t)", "-r", 3, "--tol", "1e-5"], "exp(t)"),
    ],
)
def test_a_chosen_basis_shows_only_digits_that_are_true(cli, arguments, known):
    status, out, _ = cli("solve", *arguments)
    _, table, trust = out.split("\n\n")
    assert (status, trust.count("\n")) == (0, 1)
    assert trust.startswith("Error (estimated)")
    for point, shown in map(str.split, table.splitlines()[1:]):
        true = parse_expression(known).subs(t, sp.Rational(point))
        last_place = sp.Integer(10) ** Decimal(shown).as_tuple().exponent
        assert (
            abs(sp.Rational(shown) - true).evalf(50)
            <= last_place
            < abs(parse_expression(known).subs(t, 1)) / 10**4
        )


def test_the_version_is_that_of_the_package(cli):
    assert cli("--version")[:2] == (0, f"symbolic-hybrid {__version__}\n")


def test_csv_has_values_and_errors_of_a_system(cli, tmp_path):
    (path := tmp_path / "wave.toml").write_text(
        """equation = ["u' = v", "v' = -u"]\nconditions = ["u(0) = 0", "v(0) = 1"]\n"""
        """exact = { v = "cos(t)", u = "sin(t)" }\ntol = 1e-25"""
    )
    status, out, _ = cli("solve", path, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert (status, len(rows)) == (0, 11)
    for row in rows:
        assert abs(sp.Rational(row["v"]) - sp.cos(sp.Rational(row["t"])).evalf(40)) < 1e-25
        assert float(row["error in u"]) < 1e-25


def test_a_list_of_roots_has_the_digits_that_the_tolerance_needs(cli):
    out = cli("solve", "y' = y", "--given", "y(0) = 1", "--tol", "1e-40", "--all", "--format", "json").out
    assert abs(sp.Rational(json.loads(out)["solutions"][0]["values"]["y"][10]) - sp.E.evalf(60)) < 1e-40


def test_points_may_be_lists_and_ranges(cli):
    out = cli("solve", "y = t", "--at", "0:0.4:1", "--at", "1,max(1/2, 1/3)", "--format", "json").out
    assert json.loads(out)["points"] == ["0", "0.4", "0.8", "1", "0.5"]


def test_latex_shows_the_digits_asked_for(cli):
    out = cli("solve", "y = 1/3", "-r", 1, "-q", 1, "--format", "latex", "--digits", 12).out
    assert "0.333333333333" in out
    assert "0.3333333333333" not in out


def test_the_solver_never_sees_the_known_solution(cli):
    plain, misled = (
        json.loads(cli("solve", "y' = y", "--given", "y(0)=1", "--format", "json", *more).out)["solutions"][0]
        for more in ((), ("--known", "t"))
    )
    assert plain["coefficients"] == misled["coefficients"]
    assert float(misled["max_error"]["y"]) == pytest.approx(math.e - 1, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "status", "message", "has_result"),
    [
        (["example-2", "-r", 3, "-q", 4, "--exact"], 1, "No closed form", True),
        (["example-1", "-r", 3, "-q", 4, "--tol", "1e-9"], 1, "was not met", True),
        (["example-2", "--given", "y(0) = 1"], 1, "contradicts", False),
        (["y' = y"], 2, "Too few conditions", False),
        (["y = sin(t"], 2, "^", False),
        (["y = __import__('os').getcwd()"], 2, "Error", False),
        (["y = t", "--at", 2], 2, "outside the interval", False),
        (["y = k", "--set", "k"], 2, "NAME=VALUE", False),
        (["y = t", "--plot", "picture.bmp"], 2, ".png", False),
        (["y = t", "-o", "y.xlsx"], 2, "names no format", False),
        (["y = t", "-o", "my y.m"], 2, "Name the file my_y.m", False),
        (["y = t", "-o", "y.py", "--all"], 2, "one solution", False),
        (["y = t", "-o", "nowhere/y.csv"], 2, "Cannot write", False),
        (["y = t", "--at", "0:0:1"], 2, "FIRST:STEP:LAST", False),
        (["y' = y", "y(0) = 1"], 2, "after --given", False),
        (["example-3"], 2, "neither a file", False),
    ],
)
def test_no_and_bad_input_have_their_statuses(cli, arguments, status, message, has_result):
    outcome = cli("solve", *arguments)
    assert (outcome.status, bool(outcome.out)) == (status, has_result)
    assert message in outcome.err


def test_a_large_defect_is_a_warning_on_standard_error(cli):
    status, out, err = cli("solve", "example-1", "-r", 2, "-q", 1, "--format", "json")
    assert (status, json.loads(out)["r"]) == (0, 2)
    assert err.startswith("Warning: The defect is large")


def test_a_study_in_each_format(cli):
    study = ("convergence", "example-1", "-r", "2,3", "-q", "8,16")
    rows = json.loads(cli(*study, "--format", "json").out)["rows"]
    assert [row["order"] and round(float(row["order"])) for row in rows] == [None, 2, None, 3]
    assert cli(*study, "--format", "csv").out.splitlines()[2] == f"2,16,{rows[1]['error']},{rows[1]['order']}"
    assert cli(*study).out.splitlines()[-1].split()[:2] == ["3", "16"]
    assert cli("convergence", "example-1", "-r", "two", "-q", 1).status == 2


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_long_work_shows_progress_and_stops_on_ctrl_c():
    reader, terminal = os.openpty()
    long_work = ["solve", "example-2", "-r", "10", "-q", "1000", "--digits", "2000"]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        [*COMMAND, *long_work],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as run:
        os.close(terminal)
        shown = b""
        while b"block" not in shown:
            shown += os.read(reader, 4096)
        run.send_signal(signal.SIGINT)
        while b"Stopped." not in shown:
            shown += os.read(reader, 4096)
        assert (run.wait(), run.stdout.read()) == (130, b"")
    os.close(reader)
    assert b"Traceback" not in shown


def test_help_does_not_wait_for_the_mathematics():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"sympy", "flint", "lark", "numpy", "matplotlib"}


def test_a_warning_is_said_once(cli):
    status, _, err = cli("solve", "y = sin(t)", "--known", "mine.sin(t)")
    assert (status, err.count("taken for a module")) == (0, 1)
