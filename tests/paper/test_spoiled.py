"""Verdicts are computed: a change on either side is noticed, and no erratum covers it."""

import json
from dataclasses import replace

import pytest
import sympy as sp

from symbolic_hybrid import HybridBasis, reproduce
from symbolic_hybrid.paper.printed import COARSE, FINE, VOLTERRA
from tests.rendering.tex import fragment_faults, needs_tex

pytestmark = pytest.mark.usefixtures("recomputation")


@pytest.fixture
def misprint():
    originals = []

    def put(values, index, text):
        originals.append((values, index, values[index]))
        values[index] = text

    yield put
    for values, index, text in reversed(originals):
        values[index] = text


def unexplained(cli):
    status, out, err = cli("reproduce", "--format", "json")
    items = json.loads(out)["unexplained"]
    assert status == 1 and items[0] in err
    return items


@pytest.mark.parametrize(
    ("values", "index", "text", "item"),
    [
        (FINE.Y, 0, "1.1362", f"{FINE.name}: Y(1)"),
        (VOLTERRA.errors, 5, "0.0000975", None),  # fewer digits are no fault
        (FINE.K[1], 8, "0.0009", f"{FINE.name}: K(2,9)"),  # an erratum covers 0.0003 there
        (FINE.K[1], 8, "0.0004", f"{FINE.name}: K(2,9)"),  # right, but not what the paper has
        (COARSE.F, 0, sp.E**2 + sp.E, f"{COARSE.name}: F(1)"),
    ],
)
def test_a_spoiled_printed_value(cli, misprint, values, index, text, item):
    misprint(values, index, text)
    assert unexplained(cli) == [item] if item else reproduce()


def test_a_spoiled_matrix(cli, work, recomputation):
    K = sp.Matrix(work.cases[FINE].K)
    K[0, 0] += sp.Rational(1, 10**4)
    K[1, 8] += sp.Rational(1, 10**8)  # far below the printed digits, but an erratum states the true value
    recomputation(replace(work, cases={**work.cases, FINE: replace(work.cases[FINE], K=K)}))
    assert unexplained(cli) == [f"{FINE.name}: K(1,1)", f"{FINE.name}: K(2,9)"]


def test_a_solver_that_took_the_other_order(cli, work, recomputation):
    spoiled = replace(work.cases[VOLTERRA], solution=work.ascending)
    recomputation(replace(work, cases={**work.cases, VOLTERRA: spoiled}))
    assert {f"{VOLTERRA.name}: Y(2)", f"{VOLTERRA.name}: S"} <= set(unexplained(cli))


def test_an_explanation_needs_its_evidence(cli, work, recomputation):
    recomputation(replace(work, projection=2 * work.projection))
    assert f"{COARSE.name}: Y(1)" in unexplained(cli)


def test_a_spoiled_library_shows_on_the_first_screen(cli, monkeypatch):
    monkeypatch.setattr(HybridBasis, "gram_block", lambda basis: sp.eye(3) / 4)
    status, out, _ = cli("reproduce")
    first_screen = " ".join(out.splitlines()[:24])
    assert status == 1 and "NOT EXPLAINED: 2" in first_screen and "2 of 9 in D [none]" in first_screen
    assert not reproduce() and "Section 2: D(2,2): printed 1/12, computed 0.25" in str(reproduce())


@needs_tex
def test_a_long_list_of_faults_fits_the_page(work, recomputation, tmp_path):
    spoiled = replace(work.cases[FINE], K=2 * work.cases[FINE].K)
    recomputation(replace(work, cases={**work.cases, FINE: spoiled}))
    assert fragment_faults({"report": reproduce().latex()}, tmp_path) == []
