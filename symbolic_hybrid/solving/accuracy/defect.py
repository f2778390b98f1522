"""How far a root misses the original equation and conditions, by quadrature with the true kernels and data.

No operational matrix and no projection is used. The derivatives are the expansions Y', Y'', ... that the
lemma gives, so it is part of the defect how far each is from being the integral of the next.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import arb, arb_mat

from symbolic_hybrid.analysis.separation import separate
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.arithmetic.balls import column, largest, power_of_two
from symbolic_hybrid.arithmetic.functions import ball, ball_function
from symbolic_hybrid.arithmetic.precision import current_bits, working_precision
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.arithmetic.quadrature import gauss_rule, legendre_values, moment_weights
from symbolic_hybrid.problem.terms import Derivative, Factor, Integral, Sum, Term, Value
from symbolic_hybrid.scheme.scheme import place_on
from symbolic_hybrid.solving.root import Root, ratio

_MOST_NODES = 80  # to a panel, for a second measurement to be worth its time
_MOST_SAMPLES = 96  # with a kernel that does not separate, each costs a whole quadrature

Values = list[arb]


class Defect(NamedTuple):
    largest: arb
    relative: float  # to the largest term of the relation in which it arose
    least_error: arb  # in the unknowns, that could cause it; 0 if it may be the quadrature's own


class _Miss(NamedTuple):
    largest: arb
    scale: arb  # the largest term
    response: arb  # the largest that holds an unknown


@lru_cache(maxsize=4)
def measure_defect(root: Root) -> Defect:
    """A miss far above the last coefficients may be the quadrature's own, so more nodes are tried."""
    report("measuring the defect")
    degree = max(2, *(term.degree for term in root.model.terms()))
    n = 2 * (min(degree * root.grid.r, max(2 * root.grid.r, 160)) // 2) + 8
    with working_precision(root.bits):
        defect = _with_nodes(root, n)
        if defect.relative <= max(10 * root.roughness(), 2.0 ** (32 - root.bits)) or n > _MOST_NODES:
            return defect
        again = _with_nodes(root, min(4 * n, 2 * _MOST_NODES))
    return again if again.relative > defect.relative / 2 else again._replace(least_error=arb(0))


def _with_nodes(root: Root, n: int) -> Defect:
    misses = list(_Quadrature(root, n).misses())
    return Defect(
        largest(miss.largest for miss in misses),
        max(ratio(miss.largest, miss.scale) for miss in misses),
        largest(miss.largest * (root.size / miss.response if miss.response > 0 else 1) for miss in misses),
    )


def value_at(root: Root, derivative: Derivative, point: sp.Expr) -> arb:
    k, x = place_on(root.grid, point)
    return (arb_mat([legendre_values(ball(x).mid(), root.grid.r)]) * root.expansions[derivative][k])[0, 0]


class _Quadrature:
    """Gauss nodes on each smooth part of each block. Functions are lists of their values at all nodes."""

    def __init__(self, root: Root, n: int) -> None:
        self._root, self._model, self._n, grid = root, root.model, n, root.grid
        cuts: dict[int, list[arb]] = {}
        for k, x in (place_on(grid, point) for v in (T, S) for point in root.model.breaks(v)):
            cuts.setdefault(k, []).append(ball(x).mid())
        a, half = ball(grid.a), ball(grid.width) / 2
        self._nodes: Values = []
        self._half_lengths: Values = []
        self._Y: dict[Derivative, Values] = {d: [] for d in root.expansions}
        whole = _legendre_table(n, grid.r, arb(-1), arb(1))
        for k in range(grid.q):
            for x0, x1 in pairwise([arb(-1), *sorted(cuts.get(k, [])), arb(1)]):
                if x1 - x0 > power_of_two(-current_bits() / 2):
                    table = _legendre_table(n, grid.r, x0, x1) if k in cuts else whole
                    self._nodes += [a + half * (2 * k + 1 + x) for x in _local_nodes(n, x0, x1)]
                    self._half_lengths.append(half * (x1 - x0) / 2)
                    for d, Ys in root.expansions.items():
                        self._Y[d] += (table * Ys[k]).entries()

    def misses(self) -> Iterator[_Miss]:
        root, given = self._root, dict(self._model.initial)
        for equation in self._model.equations:
            yield self._miss(equation, self._samples)
        for condition in self._model.conditions:
            yield self._miss(condition, [0])
        for start in self._model.starts:
            at_a = value_at(root, start, root.grid.a)
            first = ball(given[start]) if start in given else at_a
            running, _ = self._integrated(self._Y[Derivative(start.unknown, start.order + 1)])
            gaps = (y - first - integral for y, integral in zip(self._Y[start], running, strict=True))
            yield _Miss(largest([at_a - first, *gaps]), root.scale_of(start), root.scale_of(start))

    @cached_property
    def _samples(self) -> list[int]:
        """All nodes, or else some from the ends and middles of the panels, where the residual peaks."""
        n, count = self._n, len(self._nodes)
        if self._model.is_separable or count <= _MOST_SAMPLES:
            return list(range(count))
        chosen = [first + j for first in range(0, count, n) for j in (0, n // 2, n - 1)]
        return chosen[:: 3 * (len(chosen) // (3 * _MOST_SAMPLES)) + 1] + chosen[-1:]

    def _miss(self, relation: Sum, samples: list[int]) -> _Miss:
        terms = [self._term(term, samples) for term in relation]
        sizes = {
            term: largest([*values, self._natural_size(term)])
            for term, values in zip(relation, terms, strict=True)
        }
        response = largest(size for term, size in sizes.items() if term.degree)
        return _Miss(largest(map(sum, zip(*terms, strict=True))), largest(sizes.values()), response)

    def _natural_size(self, term: Term) -> arb:
        """So that y'' = 0, whose one term vanishes, is not judged by its own rounding errors."""
        if term.integrals or not term.factors or term.coefficient.has(T):
            return arb(0)
        sizes = (self._root.scale_of(Derivative(*f[:2])) for f in term.factors if not isinstance(f, Integral))
        return math.prod(sizes, start=abs(ball(term.coefficient)))

    def _term(self, term: Term, samples: list[int]) -> Values:
        factors = (self._factor(factor, samples) for factor in term.factors)
        return _product(self._known(term.coefficient, samples), *factors)

    def _known(self, f: sp.Expr, samples: list[int] | range) -> Values:
        function = ball_function(f, T)
        return [_finite(function, self._nodes[i]) for i in samples]

    def _factor(self, factor: Factor, samples: list[int]) -> Values:
        if isinstance(factor, Derivative):
            return [self._Y[factor][i] for i in samples]
        if isinstance(factor, Value):
            return [value_at(self._root, Derivative(factor.unknown, factor.order), factor.point)] * len(
                samples
            )
        u = _product([arb(1)] * len(self._nodes), *(self._Y[d] for d in factor.factors))
        fredholm, volterra = separate(factor.fredholm), separate(factor.volterra)
        if fredholm is None or volterra is None:
            return [self._integral_at(factor, u, i) for i in samples]
        total = [arb(0)] * len(samples)
        for pairs, up_to_t in ((fredholm, False), (volterra, True)):
            for a, b in pairs:
                running, whole = self._integrated(_product(self._known(b, range(len(u))), u))
                inner = [running[i] if up_to_t else whole for i in samples]
                total = [x + y for x, y in zip(total, _product(self._known(a, samples), inner), strict=True)]
        return total

    def _integrated(self, f: Values) -> tuple[Values, arb]:
        """int_a^t f at every node, and int_a^b f."""
        rule, n = _running_rule(self._n, current_bits()), self._n
        running, total = [], arb(0)
        for panel, half in enumerate(self._half_lengths):
            *to_nodes, to_end = (rule * column(f[panel * n : panel * n + n]) * half).entries()
            running += [total + x for x in to_nodes]
            total += to_end
        return running, total

    def _integral_at(self, integral: Integral, u: Values, i: int) -> arb:
        rule, n, point = _running_rule(self._n, current_bits()), self._n, self._nodes[i]
        own_panel, j = divmod(i, n)
        total = arb(0)
        for panel, half in enumerate(self._half_lengths):
            parts = [(integral.below if panel < own_panel else integral.fredholm, n)]
            parts += [(integral.volterra, j)] if panel == own_panel else []
            for kernel, row in parts:
                if kernel != 0:
                    function, places = ball_function(kernel, T, S), range(panel * n, panel * n + n)
                    shares = (
                        rule[row, m % n] * _finite(function, point, self._nodes[m]) * u[m] for m in places
                    )
                    total += half * sum(shares)
        return total


def _product(*functions: Values) -> Values:
    return [math.prod(values[1:], start=values[0]) for values in zip(*functions, strict=True)]


def _finite(function: Callable[..., arb], t: arb, *s: arb) -> arb:
    """The value, or one from close by if the point is a removable singularity."""
    if (value := function(t, *s)).is_finite():
        return value
    with working_precision(8 * (bits := current_bits())):
        return function(t.mid() + power_of_two(-bits), *(x.mid() for x in s))


def _local_nodes(n: int, x0: arb, x1: arb) -> Values:
    return [(x0 + x1 + (x1 - x0) * x) / 2 for x, _ in gauss_rule(n, current_bits())]


def _legendre_table(n: int, r: int, x0: arb, x1: arb) -> arb_mat:
    return arb_mat([legendre_values(x, r) for x in _local_nodes(n, x0, x1)])


@lru_cache(maxsize=4)
def _running_rule(n: int, bits: int) -> arb_mat:
    """Row j has the weights of int_-1^x for node j, exact below degree n; the last row is Gauss's own."""
    rows = []
    for x in (*(node for node, _ in gauss_rule(n, bits)), arb(1)):
        p = legendre_values(x, n + 1)
        rows.append([x + 1, *((p[m + 1] - p[m - 1]) / (2 * m + 1) for m in range(1, n))])
    return arb_mat(rows) * moment_weights(n, n, arb(-1), arb(1))
