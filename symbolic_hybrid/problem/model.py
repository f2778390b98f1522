"""A whole problem in terms, and what can be read from its form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symbolic_hybrid.analysis.pieces import breaks, points_inside
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.arithmetic.caching import lazy
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.terms import Operator, Sum, Term


@dataclass(frozen=True)
class Model:
    """Known functions are of T and kernels of (T, S). `initial` holds the conditions y^(i)(a) = c."""

    unknowns: tuple[str, ...]
    variable: str
    a: sp.Expr
    b: sp.Expr
    equations: tuple[Sum, ...]
    conditions: tuple[Sum, ...] = ()
    initial: tuple[tuple[Derivative, sp.Expr], ...] = ()
    has_proven_breaks: bool = True  # or else a search showed where the kernels are smooth

    def terms(self) -> Iterator[Term]:
        return (term for relation in (*self.equations, *self.conditions) for term in relation)

    @lazy
    def functions(self) -> tuple[Derivative, ...]:
        """The unknowns themselves."""
        return tuple(Derivative(u, 0) for u in range(len(self.unknowns)))

    @lazy
    def orders(self) -> tuple[int, ...]:
        """The highest derivative of each unknown in the equations; -1 if it is absent."""
        found = [d for equation in self.equations for term in equation for d in term.derivatives()]
        return tuple(
            max((d.order for d in found if d.unknown == u), default=-1) for u in range(len(self.unknowns))
        )

    @lazy
    def highest(self) -> tuple[Derivative, ...]:
        return tuple(Derivative(u, order) for u, order in enumerate(self.orders))

    @lazy
    def starts(self) -> tuple[Derivative, ...]:
        """The derivatives whose values at a are needed to integrate the highest ones."""
        return tuple(Derivative(u, i) for u, order in enumerate(self.orders) for i in range(order))

    @lazy
    def free_starts(self) -> tuple[Derivative, ...]:
        """Those that no initial condition gives."""
        return tuple(start for start in self.starts if start not in dict(self.initial))

    @lazy
    def _all_operators(self) -> tuple[Operator, ...]:
        factors = (factor for term in self.terms() for factor in term.factors)
        return tuple(dict.fromkeys(operator for factor in factors for operator in factor.walk()))

    @lazy
    def starting_values(self) -> dict[Operator, Derivative]:
        """The operators that are the value of one of the `starts` at a."""
        pairs = ((operator, operator.start(self.a)) for operator in self._all_operators)
        return {operator: start for operator, start in pairs if start is not None and start in self.starts}

    @lazy
    def operators(self) -> tuple[Operator, ...]:
        """All the others, each after those that are nested in it."""
        return tuple(operator for operator in self._all_operators if operator not in self.starting_values)

    @lazy
    def link_depth(self) -> int:
        """How deeply the operators that read later blocks are nested in each other."""
        depths: dict[Operator, int] = {}
        for operator in self.operators:
            inner = max((depths.get(argument, 0) for argument in operator.arguments), default=0)
            depths[operator] = inner + (not operator.is_causal)
        return max(depths.values(), default=0)

    @lazy
    def is_linear(self) -> bool:
        return all(term.degree <= 1 for term in self.terms())

    @lazy
    def is_causal(self) -> bool:
        """Whether y(t) depends on its past alone, so that the blocks can be solved one after another."""
        return not self.free_starts and not self.link_depth

    @lazy
    def leading_terms(self) -> list[list[Term]]:
        """For each equation, those with a highest derivative outside any integral."""
        highest = set(self.highest)
        return [[term for term in equation if highest & set(term.local)] for equation in self.equations]

    @lazy
    def is_explicit(self) -> bool:
        """Whether each equation gives one highest derivative outright, with a constant coefficient."""
        if any(len(terms) != 1 or terms[0].coefficient.has(T) for terms in self.leading_terms):
            return False
        return {term.factors for (term,) in self.leading_terms} == {(d,) for d in self.highest}

    @property
    def is_sure_to_exist(self) -> bool:
        """Whether Picard's theorem gives a solution, short of a blow-up."""
        return self.is_causal and self.is_explicit

    @lazy
    def is_determinate(self) -> bool:
        """Whether the past fixes the highest derivatives, so that there is no second solution to look for."""
        terms = (term for equation in self.equations for term in equation)
        is_quasilinear = all(sum(d in self.highest for d in term.derivatives()) <= 1 for term in terms)
        return self.is_causal and (self.is_explicit or is_quasilinear)

    @lazy
    def is_separable(self) -> bool:
        return all(operator.is_separable for operator in self.operators)

    def known_parts(self) -> list[sp.Expr]:
        """Every coefficient, kernel, point and initial value."""
        coefficients = (term.coefficient for term in self.terms())
        in_operators = (part for operator in self.operators for part in operator.known_parts())
        return [*coefficients, *in_operators, self.a, self.b, *(value for _, value in self.initial)]

    @lazy
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that have no value."""
        return tuple(sp.ordered(set().union(*(part.free_symbols for part in self.known_parts())) - {T, S}))

    @lazy
    def breaks(self) -> list[sp.Expr]:
        """Where the data can give the solution a kink or a jump."""
        found = [point for term in self.terms() for point in breaks(term.coefficient, T, self.a, self.b)]
        found += [point for operator in self.operators for point in operator.breaks(self.a, self.b)]
        return points_inside(found, self.a, self.b)

    @lazy
    def all_breaks(self) -> list[sp.Expr]:
        """Those, and the breaks of kernels in their variable of integration."""
        found = [point for part in self.known_parts() for point in breaks(part, S, self.a, self.b)]
        return points_inside([*self.breaks, *found], self.a, self.b)

    def name(self, derivative: Derivative) -> str:
        order = derivative.order
        return self.unknowns[derivative.unknown] + ("'" * order if order <= 3 else f"^({order})")

    def in_order(self, factor_order: str) -> "Model":
        """Truncated products do not commute, so the order of a product's factors is part of the scheme."""
        if factor_order == "descending":
            return self
        if factor_order != "ascending":
            raise InputError(f"The factor order is 'descending' or 'ascending', not {factor_order!r}.")
        return replace(self, equations=_ascending(self.equations), conditions=_ascending(self.conditions))


def _ascending(relations: tuple[Sum, ...]) -> tuple[Sum, ...]:
    return tuple(tuple(term.with_factors_reversed() for term in relation) for relation in relations)
