"""From the best reading of a matrix to the verdict on it, with what else is worth saying."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp

from symbolic_hybrid.arithmetic.numbers import decimal_string
from symbolic_hybrid.validation.comparison import Cell, Comparison, compare
from symbolic_hybrid.validation.patterns import patterns, plain_patterns
from symbolic_hybrid.validation.reading import Table
from symbolic_hybrid.validation.request import Stated
from symbolic_hybrid.validation.result import Validation, Verdict, WrongEntry, short
from symbolic_hybrid.validation.search import Fit, Search
from symbolic_hybrid.validation.sizes import layouts, misshapen, sizes_to_try
from symbolic_hybrid.validation.subjects import KINDS, Expected, Subject, operational
from symbolic_hybrid.validation.tolerance import Precision

_LARGEST_TRIED_AS_ANOTHER = 128


def diagnose(
    subject: Subject,
    table: Table,
    precision: Precision,
    stated: Stated,
    inherited: Callable[[Expected], tuple[Fraction, str]] | None = None,
) -> Validation:
    """`inherited` gives the doubt in the true entries themselves, and its cause."""
    sizes = sizes_to_try(subject.name, table, stated)
    plain = [size for size in sizes if stated.counting(*size) == ""]
    search = Search(subject, table, precision, stated)
    fits = search.fits(plain)
    if len(plain) < len(sizes) and (not fits or fits[0].wrong):
        others = search.fits([size for size in sizes if size not in plain], may_fail=True)
        fits = sorted(fits + others, key=lambda fit: fit.rank)
    best = _best(fits, stated, len(plain) == 1)
    if best is None and not subject.kind.is_vector and table.shape[0] != table.shape[1]:
        raise misshapen(subject.name, table)
    notes = [*_other_sizes(fits, best), *_other_names(subject, table, precision, best), *table.remarks]
    if best is None:
        return _without_reading(subject, table, precision, stated, plain, notes)
    if inherited is not None:
        doubt, cause = inherited(best.expected)
        precision = replace(precision, inherited=doubt, inherited_from=cause)
    return _with_reading(table, best, compare(table, best.expected, precision), stated, notes)


def _best(fits: list[Fit], stated: Stated, has_one_size: bool) -> Fit | None:
    """What the user stated yields only to a reading that leaves no more entries wrong."""
    is_sized = has_one_size and bool(stated.r or stated.q)
    literal = next((fit for fit in fits if is_sized and not fit.departures), None)
    most_wrong = literal.wrong if literal else math.inf

    def may_stand(fit: Fit) -> bool:
        if fit.counting == "":
            return fit.wrong <= most_wrong
        return fit.counting is not None and fit.is_plain and 2 * fit.wrong < most_wrong

    return next((fit for fit in fits if fit.credible and may_stand(fit)), literal)


def _without_reading(
    subject: Subject,
    table: Table,
    precision: Precision,
    stated: Stated,
    plain: list[tuple[int, int]],
    notes: list[str],
) -> Validation:
    if not plain:
        notes.insert(
            0,
            "Its size does not go with the r and q that were given."
            if stated.mesh is None
            else f"Its size does not go with the {stated.q} blocks between the edges.",
        )
    elif len(plain) > 1 or subject.kind.one_block:
        notes.append("Give r and q to have it compared entry by entry.")
    scale = max(abs(found.value) for found in table.distinct)
    return Validation(
        name=subject.name,
        verdict="mismatch",
        shape=table.shape,
        r=stated.r,
        q=stated.q,
        convention=stated.convention,
        tolerance=max(precision.allowance(found, scale) for found in table.distinct),
        tolerance_source=precision.source(),
        fits=False,
        edges=stated.mesh.edges if stated.mesh else None,
        notes=tuple(notes),
    )


def _with_reading(
    table: Table, fit: Fit, comparison: Comparison, stated: Stated, notes: list[str]
) -> Validation:
    expected = fit.expected
    options: dict[str, Any] = {"r": expected.r, "q": expected.q} if fit.counting else {}
    options |= expected.convention.differences(stated.convention)
    if "interval" in options:
        options["interval"] = tuple(int(end) if end.is_Integer else str(end) for end in options["interval"])
        notes = [*_interval_or_factor(comparison, stated), *notes]
    verdict: Verdict = "mismatch" if comparison.wrong else "other-convention" if options else "match"
    found, warnings = patterns(comparison), []
    if comparison.is_coarse and not comparison.wrong:
        unrounded = compare(table, expected, comparison.precision.unrounded())
        if unrounded.wrong:
            verdict, found, warnings = "inconclusive", _differences(unrounded), [_too_coarse(comparison)]
    tolerance, tolerance_source = comparison.shown_tolerance()
    return Validation(
        name=expected.subject.name,
        verdict=verdict,
        shape=table.shape,
        r=expected.r,
        q=expected.q,
        convention=expected.convention,
        tolerance=tolerance,
        tolerance_source=tolerance_source,
        max_error=comparison.max_error,
        wrong_entries=_wrong_entries(comparison),
        fits=fit.credible or not comparison.wrong or bool(found),
        counting=fit.counting or "",
        options=options,
        edges=stated.mesh.edges if stated.mesh else None,
        notes=(*found, *notes, *_unchecked(comparison)),
        warnings=tuple(warnings),
    )


def _wrong_entries(comparison: Comparison) -> tuple[WrongEntry, ...]:
    expected, written = comparison.expected, cache(str)

    def described(cell: Cell) -> WrongEntry:
        formula = expected.formula(cell.row, cell.column)
        is_unwieldy = formula.is_Rational and formula.q > 10**12 and not cell.found.is_exact
        if is_unwieldy or (formula.has(sp.Float) and formula.is_number):
            # Enough digits to show where the two part.
            agreeing = len(str(int(abs(cell.true) / cell.error)))
            digits = min(
                max(cell.found.digits + 3, agreeing + 3, 17 if not cell.found.style else 9),
                expected.subject.digits - 8,
            )
            true = decimal_string(cell.true, digits)
        else:
            true = written(formula)
        blocks, degrees = zip(*expected.functions(cell.row, cell.column), strict=True)
        from_one = tuple(block + 1 for block in blocks)
        return WrongEntry(cell.row + 1, cell.column + 1, cell.found.text, true, cell.error, from_one, degrees)

    return tuple(map(described, comparison.wrong))


def _interval_or_factor(comparison: Comparison, stated: Stated) -> Iterator[str]:
    convention, (a, b) = comparison.expected.convention, stated.convention.interval
    if power := comparison.expected.subject.kind.width_power(convention):
        factor = (convention.length / stated.convention.length) ** power
        consequence = (
            "state it as the interval, and other entries will be named"
            if comparison.wrong
            else f"the matrix is wrong: it is {factor} times the true one"
        )
        yield f"Another interval looks like a constant factor. If yours is [{a}, {b}], {consequence}."


def _other_sizes(fits: list[Fit], best: Fit | None) -> Iterator[str]:
    faultless = [fit for fit in fits if not fit.wrong]
    if faultless and (best is None or best.wrong):
        other = faultless[0].expected
        how = " in another convention" * (faultless[0].departures > 3)
        yield f"It fits {other.subject.name} for r={other.r}, q={other.q}{how}."
    elif best is not None and not best.wrong:
        equal = {(fit.expected.r, fit.expected.q) for fit in faultless if fit.departures == best.departures}
        if others := sorted(equal - {(best.expected.r, best.expected.q)}):
            listed = "; ".join(f"r={r}, q={q}" for r, q in others[:6])
            yield f"The matrix does not determine r and q. It fits {listed} as well."


def _other_names(subject: Subject, table: Table, precision: Precision, best: Fit | None) -> Iterator[str]:
    """Papers differ in their letters: one's D is another's L, and one's E another's P."""
    is_explained = best is not None and best.credible and best.wrong < 2
    if is_explained or subject.kind.is_vector or max(table.shape) > _LARGEST_TRIED_AS_ANOTHER:
        return
    for name in ("P", "L", "J"):
        if name != subject.name:
            stated = Stated().on(subject.mesh) if subject.mesh else Stated()
            search = Search(operational(name, subject.digits, subject.mesh), table, precision, stated)
            sizes = [size for size in layouts(KINDS[name], table.shape) if stated.counting(*size) == ""]
            fits = search.fits(sizes, may_fail=True)
            if fits and not fits[0].wrong:
                other = fits[0].expected
                yield f"It fits {name} for r={other.r}, q={other.q}. Validate it as {name}."


def _differences(unrounded: Comparison) -> list[str]:
    """What would be wrong, were the entries meant exactly."""
    count, worst = len(unrounded.wrong), max(_wrong_entries(unrounded), key=lambda entry: entry.error)
    differ = "1 entry is wrong:" if count == 1 else f"{count} entries are wrong, such as"
    example = f"({worst.row},{worst.column}), which is {worst.found} for {worst.expected}"
    return [" ".join([f"If the digits are exact, {differ} {example}.", *plain_patterns(unrounded)])]


def _too_coarse(comparison: Comparison) -> str:
    return (
        f"The tolerance, {short(comparison.tolerance)}, is too coarse to tell right from wrong: the "
        f"largest entry is {short(comparison.scale)}. Give more digits, or a smaller tolerance."
    )


def _unchecked(comparison: Comparison) -> Iterator[str]:
    hidden = sum(0 < abs(cell.true) <= cell.allowance and bool(cell.error) for cell in comparison.cells)
    if hidden and not comparison.is_coarse:
        entries = "entry is" if hidden == 1 else "entries are"
        yield f"{hidden} true {entries} not 0 but below the tolerance, and so not checked."
