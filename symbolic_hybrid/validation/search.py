"""Which r, q and convention explain the user's matrix best.

The search is rough, in floats and on a sample of a large matrix. It only chooses what `comparison` then
checks in full.
"""

import math
import random
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, product
from typing import NamedTuple

import sympy as sp

from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.errors import HybridError, InputError
from symbolic_hybrid.limits import MAX_Q
from symbolic_hybrid.validation.conventions import NORMALISATIONS, ORDERINGS, Convention
from symbolic_hybrid.validation.reading import Table
from symbolic_hybrid.validation.request import Stated
from symbolic_hybrid.validation.subjects import Expected, Subject
from symbolic_hybrid.validation.tolerance import Precision

_SAMPLE = 600
_LONG = 32
_CLOSE = 0.01  # relative: an entry so near the truth supports a reading, even if it is wrong
_FLOAT_NOISE = 1e-13
_DEPARTURE_COST = 0.3  # in distinct values explained
_USUAL_DENOMINATORS = (1, 2, 3, 4, 5, 8, 10)


@dataclass(frozen=True)
class Fit:
    expected: Expected
    counting: str | None
    departures: int
    wrong: int
    explained: float  # about the number of distinct values that this reading accounts for
    credible: bool
    ratio: float  # the usual one of found to expected

    @property
    def is_plain(self) -> bool:
        return abs(self.ratio - 1) < _CLOSE

    @property
    def rank(self) -> tuple[bool, float, int, int]:
        """The best is the least. Of readings without a fault, the nearest to what was stated wins."""
        # A factor that is left unexplained weighs more than the interval that would explain it.
        departures = self.departures + (0 if self.is_plain else 2)
        support = self.explained - _DEPARTURE_COST * departures if self.wrong else 0
        return self.wrong > 0, -round(support, 6), self.wrong, self.departures


class _Cell(NamedTuple):
    row: int
    column: int
    value: float
    printing: float  # the part of the tolerance that does not depend on the scale
    weight: float


class Search:
    def __init__(self, subject: Subject, table: Table, precision: Precision, stated: Stated) -> None:
        self.subject, self.shape, self.stated = subject, table.shape, stated
        self._cells = _sample(table, precision)
        self._total = sum(cell.weight for cell in self._cells)
        finest = min(table.distinct, key=lambda found: precision.allowance(found, Fraction(0)) or math.inf)
        per_scale = precision.allowance(finest, Fraction(1)) - precision.allowance(finest, Fraction(0))
        self._rounding = max(float(per_scale), _FLOAT_NOISE)

    def fits(self, sizes: Sequence[tuple[int, int]], may_fail: bool = False) -> list[Fit]:
        """The readings with these (r, q), best first."""
        stated = self.stated.convention
        fits = self._variants(sizes, stated, may_fail)
        explains_most = any(fit.explained > 0.75 * self._total and fit.is_plain for fit in fits)
        for other in self.subject.alternatives(stated):
            if other.interval != stated.interval and (
                explains_most or (self.stated.has_interval and other.interval != (0, 1))
            ):
                continue
            if all(fit.wrong for fit in fits):
                fits += self._variants(sizes, other, may_fail=True)
        return sorted(fits, key=lambda fit: fit.rank)

    def _variants(self, sizes: Sequence[tuple[int, int]], base: Convention, may_fail: bool) -> list[Fit]:
        """The readings that only rearrange and rescale the entries of `base`."""
        fits: list[Fit] = []
        failure = None
        for r, q in sizes:
            report(f"Comparing with {self.subject.name} for r = {r}, q = {q}")
            try:
                for convention in self._conventions(base):
                    fit = self._fit(r, q, convention)
                    fits += [fit, *self._rescaled(fit)]
            except HybridError as error:
                failure = failure or error
            if max(self.shape) > _LONG and any(
                fit.credible and fit.wrong <= 1 and not fit.departures for fit in fits
            ):
                break  # each further size would cost a projection or a solve
        if failure and not fits and not may_fail:
            raise failure
        return fits

    def _conventions(self, base: Convention) -> Iterator[Convention]:
        kind, stated = self.subject.kind, self.stated.convention
        extra = not kind.is_vector and self.shape[0] != self.shape[1]
        flips = [stated.transposed] if kind.is_vector else [False, True]
        orderings = [stated.ordering] if kind.one_block else ORDERINGS
        for transposed, normalisation, ordering in product(flips, NORMALISATIONS, orderings):
            yield Convention(transposed, normalisation, ordering, base.interval, extra, base.factor_order)

    def _rescaled(self, fit: Fit) -> Iterator[Fit]:
        """A common factor may be another width of block: another q for one block, else another interval."""
        kind, r, q, convention = self.subject.kind, fit.expected.r, fit.expected.q, fit.expected.convention
        power = 0 if self.subject.mesh else kind.width_power(convention)
        if not (fit.wrong and power and 1e-9 < fit.ratio < 1e9) or fit.explained + 1 < self._total / 4:
            return
        stretch = fit.ratio**power  # the power is 1 or -1
        if kind.one_block and self.stated.q is None and 1 < (count := round(q / stretch)) <= MAX_Q:
            yield self._fit(r, count, convention, fitted=True)
        if convention.length.is_number and not self.stated.has_interval:
            lengths = _usual_lengths(stretch * float(convention.length))
        else:
            lengths = [sp.S.One]
        for length in lengths:
            if (0, length) != convention.interval:
                rescaled = self._fit(r, q, replace(convention, interval=(sp.S.Zero, length)), fitted=True)
                if rescaled.is_plain and rescaled.wrong < min(fit.wrong, len(self._cells) / 2):
                    yield rescaled

    def _fit(self, r: int, q: int, convention: Convention, fitted: bool = False) -> Fit:
        expected = Expected(self.subject, self.shape, r, q, convention)
        try:
            pairs = [(cell, float(expected.value(cell.row, cell.column))) for cell in self._cells]
        except OverflowError:
            raise InputError(f"{self.subject.name} is too large to compare: it is above 1e308.") from None
        rounding = self._rounding * max(abs(true) for _, true in pairs)
        wrong = sum(abs(cell.value - true) > cell.printing + rounding for cell, true in pairs)

        def support(ratio: float) -> float:
            near = (c for c, x in pairs if abs(c.value - ratio * x) <= 2 * c.printing + _CLOSE * abs(c.value))
            return sum(cell.weight for cell in near)

        ratio, explained = _usual_ratio(pairs), support(1)
        # A number that is fitted to the matrix explains one of its values for nothing.
        if (with_ratio := support(ratio)) - 1 > explained:
            explained, fitted = with_ratio, True
        counting = self.stated.counting(r, q)
        departures = len(convention.differences(self.stated.convention))
        departures += 3 if counting is None else len(counting.split())
        share = (explained - fitted) / (self._total - fitted) if self._total > fitted + 0.01 else 0
        supported = sum(cell.weight > 0 for cell in self._cells)
        credible = (
            not wrong
            or (wrong == 1 and explained > fitted / 2)
            or (
                share >= (0.5 if departures else 0.3)
                and not (fitted and self._is_one_value(wrong, supported))
            )
        )
        return Fit(expected, counting, departures, wrong, explained - fitted, credible, ratio)

    def _is_one_value(self, wrong: int, supported: int) -> bool:
        """Any multiple of the identity would else pass for a P that has lost its H."""
        return wrong > supported / 4 and len({cell.value for cell in self._cells if cell.weight}) < 2


def _sample(table: Table, precision: Precision) -> list[_Cell]:
    """A value counts for a little more each time it recurs, so that q^2 / 2 copies of H do not drown E."""
    places = [(i, j) for i, row in enumerate(table.rows) for j in range(len(row))]
    if len(places) > 2 * _SAMPLE:
        choose = random.Random(0).sample
        filled = [(i, j) for i, j in places if table.rows[i][j].value]
        near = [(i, j) for i, j in filled if abs(i - j) <= 1]
        groups = (choose(group, min(len(group), _SAMPLE // 2)) for group in (places, filled, near))
        places = sorted({place for group in groups for place in group})
    entries = [table.rows[i][j] for i, j in places]
    counts = Counter(found.value for found in entries)
    # The largest entry may be the wrong one.
    floor = _CLOSE * sorted(abs(float(found.value)) for found in entries)[-2:][0]

    def weight(value: Fraction) -> float:
        size = min(abs(float(value)) / floor, 1) if floor else float(value != 0)
        return size * (1 + math.log(counts[value])) / counts[value]

    return [
        _Cell(i, j, float(found.value), float(precision.allowance(found, Fraction(0))), weight(found.value))
        for (i, j), found in zip(places, entries, strict=True)
    ]


def _usual_ratio(pairs: Sequence[tuple[_Cell, float]]) -> float:
    """The ratio of found to expected that has most weight: a median, in which large entries count most."""
    groups = defaultdict(list)
    for cell, true in pairs:
        if cell.weight and true and 0 < abs(ratio := cell.value / true) < math.inf:
            groups[ratio > 0, round(math.log(abs(ratio)) / (2 * _CLOSE))].append((cell, ratio))
    usual = max(groups.values(), key=lambda group: sum(cell.weight for cell, _ in group), default=None)
    if not usual:
        return 1.0
    usual.sort(key=lambda pair: pair[1])
    sums = list(accumulate(abs(cell.value) for cell, _ in usual))
    return usual[bisect_left(sums, sums[-1] / 2)][1]


def _usual_lengths(length: float) -> list[sp.Expr]:
    """The nearest simple fraction and multiple of pi. Any other factor is more likely a fault."""
    lengths = []
    for unit in (sp.S.One, sp.pi):
        multiple = length / float(unit)
        near = (Fraction(round(multiple * d), d) for d in _USUAL_DENOMINATORS)
        best = min(near, key=lambda fraction: abs(fraction - multiple))
        if abs(best - multiple) < _CLOSE * multiple:
            lengths.append(sp.Rational(best.numerator, best.denominator) * unit)
    return lengths
