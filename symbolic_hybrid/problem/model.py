"""A whole problem in terms, and what can be read from its form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symbolic_hybrid.analysis.pieces import breaks, points_inside
from symbolic_hybrid.analysis.separation import separate
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.problem.terms import Derivative, Factor, Integral, Sum, Term, Value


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

    @cached_property
    def orders(self) -> tuple[int, ...]:
        """The highest derivative of each unknown in the equations; -1 if it is absent."""
        found = [d for equation in self.equations for term in equation for d in term.derivatives()]
        return tuple(
            max((d.order for d in found if d.unknown == u), default=-1) for u in range(len(self.unknowns))
        )

    @cached_property
    def starts(self) -> tuple[Derivative, ...]:
        """The derivatives whose values at a are needed to integrate the highest ones."""
        return tuple(Derivative(u, i) for u, order in enumerate(self.orders) for i in range(order))

    @cached_property
    def free_starts(self) -> tuple[Derivative, ...]:
        """Those that no initial condition gives."""
        return tuple(start for start in self.starts if start not in dict(self.initial))

    @cached_property
    def integrals(self) -> tuple[Integral, ...]:
        return tuple(dict.fromkeys(integral for term in self.terms() for integral in term.integrals))

    @cached_property
    def values(self) -> tuple[Value, ...]:
        """The values at fixed points that are not starting values."""
        found = (factor for term in self.terms() for factor in term.factors if isinstance(factor, Value))
        return tuple(value for value in dict.fromkeys(found) if not self.is_start(value))

    def is_start(self, value: Value) -> bool:
        return bool(value.point == self.a and value.order < self.orders[value.unknown])

    def is_highest(self, derivative: Derivative) -> bool:
        return derivative.order == self.orders[derivative.unknown]

    @cached_property
    def is_linear(self) -> bool:
        return all(term.degree <= 1 for term in self.terms())

    @cached_property
    def is_causal(self) -> bool:
        """Whether y(t) depends on its past alone, so that the blocks can be solved one after another."""
        return not self.free_starts and not self.values and all(i.fredholm == 0 for i in self.integrals)

    @cached_property
    def leading_terms(self) -> list[list[Term]]:
        """For each equation, those with a highest derivative outside any integral."""
        return [[t for t in equation if any(map(self.is_highest, t.local))] for equation in self.equations]

    @cached_property
    def is_explicit(self) -> bool:
        """Whether each equation gives one highest derivative outright, with a constant coefficient."""
        leading = self.leading_terms
        if any(
            len(terms) != 1 or len(terms[0].factors) > 1 or terms[0].coefficient.has(T) for terms in leading
        ):
            return False
        return len({terms[0].factors for terms in leading}) == len(leading)

    @property
    def is_sure_to_exist(self) -> bool:
        """Whether Picard's theorem gives a solution, short of a blow-up."""
        return self.is_causal and self.is_explicit

    @cached_property
    def is_determinate(self) -> bool:
        """Whether the past fixes the highest derivatives, so that there is no second solution to look for."""
        terms = (term for equation in self.equations for term in equation)
        is_quasilinear = all(sum(map(self.is_highest, term.derivatives())) <= 1 for term in terms)
        return self.is_causal and (self.is_explicit or is_quasilinear)

    @cached_property
    def is_separable(self) -> bool:
        return all(separate(k) is not None for i in self.integrals for k in (i.fredholm, i.volterra))

    def known_parts(self) -> list[sp.Expr]:
        """Every coefficient, kernel, point and initial value."""
        kernels = [kernel for integral in self.integrals for kernel in (integral.fredholm, integral.volterra)]
        numbers = [self.a, self.b, *(value.point for value in self.values), *(c for _, c in self.initial)]
        return [*(term.coefficient for term in self.terms()), *kernels, *numbers]

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that have no value."""
        return tuple(sp.ordered(set().union(*(part.free_symbols for part in self.known_parts())) - {T, S}))

    def breaks(self, variable: sp.Symbol) -> list[sp.Expr]:
        """Where some known part has a kink or a jump in T or in S."""
        found = [point for part in self.known_parts() for point in breaks(part, variable, self.a, self.b)]
        return points_inside(found, self.a, self.b)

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
    def turned(factor: Factor) -> Factor:
        return replace(factor, factors=factor.factors[::-1]) if isinstance(factor, Integral) else factor

    def reordered(term: Term) -> Term:
        others = (turned(factor) for factor in term.factors if not isinstance(factor, Derivative))
        return Term(term.coefficient, (*term.local[::-1], *others))

    return tuple(tuple(map(reordered, relation)) for relation in relations)
