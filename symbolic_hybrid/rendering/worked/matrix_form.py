"""The algebraic system in the paper's notation, with a name for everything that has to be projected."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp

from symbolic_hybrid.analysis.separation import separate
from symbolic_hybrid.analysis.variables import S, T
from symbolic_hybrid.problem import Problem
from symbolic_hybrid.problem.model import Model
from symbolic_hybrid.problem.terms import Derivative, Factor, Integral, Sum, Term, Value
from symbolic_hybrid.rendering.latex import breaking
from symbolic_hybrid.rendering.latex.breaking import Piece
from symbolic_hybrid.rendering.latex.formulas import formula, is_negative, oriented, primed
from symbolic_hybrid.rendering.latex.letters import name_latex

ONE = r"\mathbf{1}"  # the coefficients of the constant function 1
ROOM = breaking.STATEMENT_ROOM - 6

_FREE_LETTER = re.compile(r"[mnoqruxyz][0-9]*")  # its capital is none of the paper's matrices

Product = list[str]  # matrices and a vector, to be multiplied from left to right
Summand = tuple[sp.Expr, Product]  # with a number in front


class Kernel(NamedTuple):
    """`above` is the formula for s > t, if the kernel has two formulas and neither separates."""

    formula: sp.Expr
    up_to_t: bool
    above: sp.Expr | None = None


class MatrixForm:
    """Equations and conditions as lines of LaTeX, and in `named` what each letter in them stands for.

    F is a right side, C a coefficient, W the weight in a condition, K and G are kernels, S is the matrix of a
    Volterra integral, and V an integral that is multiplied by something.
    """

    def __init__(self, problem: Problem, model: Model) -> None:
        self.model, self.t, self.s = model, problem.variable, _inner_variable(problem)
        self.unknowns = [Derivative(u, 0) for u in range(len(model.unknowns))]
        self._counts: dict[str, int] = {}
        # Letters have subscripts only where there are several, which a first pass finds out.
        for _ in range(2):
            self.named: dict[str, dict[Any, str]] = {letter: {} for letter in "FCWKGSV"}
            self.terms: dict[sp.Expr, list[Piece]] = {}
            self.rearranged: list[sp.Eq] = []
            self.equations = [self._relation(terms, False) for terms in model.equations]
            self.conditions = [self._relation(terms, True) for terms in model.conditions]
            self._counts = {letter: len(names) for letter, names in self.named.items()}

    def uses(self, latex: str) -> bool:
        definitions = [line for letter in "SV" for _, line in self.definitions(letter)]
        lines = [*self.equations, *self.conditions, *definitions]
        return any(latex in piece.latex for line in lines for piece in line)

    def definitions(self, letter: str) -> list[tuple[str, list[Piece]]]:
        """The two sides of the equation for each S, or for each V."""
        return [(name, _sum(summands)) for summands, name in self.named[letter].items()]

    def vector(self, derivative: Derivative, start: bool = False) -> str:
        """Y^(i), or with `start` Y_0^(i)."""
        name = self.model.unknowns[derivative.unknown]
        if all(map(_FREE_LETTER.fullmatch, self.model.unknowns)):
            letter = name_latex(name.upper() + "_0" * start)
        else:
            letter = rf"\boldsymbol{{{name_latex(name)}}}" + "_{0}" * start
        return letter + (f"^{{({derivative.order})}}" if derivative.order else "")

    def value(self, derivative: Derivative, point: sp.Expr) -> str:
        name = name_latex(self.model.unknowns[derivative.unknown])
        return f"{primed(name, derivative.order)}({formula(point, True)})"

    def in_user_terms(self, known: sp.Expr) -> sp.Expr:
        return oriented(known.xreplace({T: self.t, S: self.s}), self.t)

    def _name(self, letter: str, meaning: Any) -> str:
        names = self.named[letter]
        index = f"_{{{len(names) + 1}}}" if self._counts.get(letter) != 1 else ""
        return names.setdefault(meaning, letter + index)

    def _relation(self, terms: Sum, is_condition: bool) -> list[Piece]:
        """Unknown terms on the left, with a plus sign first, and the known one on the right."""
        read = self._scalar_term if is_condition else self._term
        summands = [summand for term in sorted(terms, key=_rank) if term.factors for summand in read(term)]
        sign = -1 if summands[0][0].could_extract_minus_sign() else 1
        known = -sign * sp.Add(*(term.coefficient for term in terms if not term.factors))
        if not is_condition:
            left = sp.Add(*(sign * self._as_function(term) for term in terms if term.factors))
            self.rearranged.append(sp.Eq(left, self.in_user_terms(known), evaluate=False))
        right = (
            breaking.pieces(known, ROOM) if is_condition or known == 0 else [Piece(self._name("F", known))]
        )
        return breaking.equated(_sum([(sign * c, product) for c, product in summands]), right, ROOM)

    def _term(self, term: Term) -> list[Summand]:
        """c U1 ... Up has the coefficients C~^T U1~^T ... U(p-1)~^T Up."""
        number, coefficient = term.coefficient.as_independent(T, as_Add=False)
        scalars = [self._scalar(factor) for factor in term.factors if isinstance(factor, Value)]
        vectors = [self._name("C", coefficient)] if coefficient != 1 else []
        vectors += map(self.vector, term.local)
        integrals = [self._integral(integral) for integral in term.integrals]
        if len(integrals) == 1 and not vectors:
            return [(number * c, [*scalars, *product]) for c, product in integrals[0]]
        vectors += (
            self._name("V", tuple((c, tuple(product)) for c, product in parts)) for parts in integrals
        )
        *leading, last = vectors or [ONE]
        product = [*(rf"{_tilde(vector)}^T" for vector in leading), last]
        if leading and not integrals:
            self._note(
                self.in_user_terms(coefficient) * sp.Mul(*(self._function(d, self.t) for d in term.local)),
                product,
            )
        return [(number, [*scalars, *product])]

    def _integral(self, integral: Integral) -> list[Summand]:
        """Its Fredholm part is K U1~ ... U(p-1)~ L Up, and its Volterra part the hat of G U1~ ... Up~ P."""
        vectors = list(map(self.vector, integral.factors))
        is_joint = separate(integral.fredholm) is None and separate(integral.volterra) is None
        summands = []
        for whole, up_to_t in _parts(integral):
            number, kernel = (sp.S.One, whole) if is_joint else _number_and_kernel(whole)
            name = self._name(
                "G" if up_to_t else "K", Kernel(kernel, up_to_t, integral.fredholm if is_joint else None)
            )
            if up_to_t:
                S_name = self._name("S", ((sp.S.One, (name, *map(_tilde, vectors), "P")),))
                product = [rf"\widehat{{S}}{S_name[1:]}^T"]
            else:
                product = [name, *_moments(vectors)]
            if not is_joint:
                self._note(self._as_integral(kernel, integral, up_to_t), product)
            summands.append((number, product))
        return summands

    def _scalar_term(self, term: Term) -> list[Summand]:
        scalars = list(map(self._scalar, term.factors))
        if len(scalars) == 1:
            scalars = [scalars[0].removeprefix(r"\bigl(").removesuffix(r"\bigr)")]
        return [(term.coefficient, scalars)]

    def _scalar(self, factor: Factor) -> str:
        """A value at a point, or an integral with a weight."""
        if isinstance(factor, Integral):
            weight = ONE if factor.fredholm == 1 else self._name("W", factor.fredholm.xreplace({S: T}))
            return rf"\bigl({weight}^T {' '.join(_moments(list(map(self.vector, factor.factors))))}\bigr)"
        assert isinstance(factor, Value)
        derivative = Derivative(factor.unknown, factor.order)
        if self.model.is_start(factor):
            return self.value(derivative, factor.point)
        return rf"\bigl(B^T({formula(factor.point, True)}) {self.vector(derivative)}\bigr)"

    def _as_function(self, term: Term) -> sp.Expr:
        """The term as the user would write it, with each known factor of an integral in its kernel."""
        product = self.in_user_terms(term.coefficient)
        for factor in term.factors:
            if isinstance(factor, Integral):
                parts = [(*_number_and_kernel(kernel), up_to_t) for kernel, up_to_t in _parts(factor)]
                product *= sp.Add(
                    *(c * self._as_integral(kernel, factor, up_to_t) for c, kernel, up_to_t in parts)
                )
            else:
                function = self._function(Derivative(factor.unknown, factor.order), self.t)
                product *= function.subs(self.t, factor.point) if isinstance(factor, Value) else function
        return product

    def _as_integral(self, kernel: sp.Expr, integral: Integral, up_to_t: bool) -> sp.Integral:
        integrand = sp.Mul(self.in_user_terms(kernel), *(self._function(d, self.s) for d in integral.factors))
        return sp.Integral(integrand, (self.s, self.model.a, self.t if up_to_t else self.model.b))

    def _function(self, derivative: Derivative, variable: sp.Symbol) -> sp.Expr:
        return sp.Function(self.model.unknowns[derivative.unknown])(variable).diff(variable, derivative.order)

    def _note(self, term: sp.Expr, product: Product) -> None:
        self.terms[term] = _sum([(sp.S.One, [f"B^T({formula(self.t)})", *product])])


def multiple_of_one(number: sp.Expr) -> list[Piece]:
    """The coefficients of a constant."""
    if number == 0:
        return [Piece("0")]
    return breaking.scaled(number, [Piece(ONE if abs(number) == 1 else rf"\cdot {ONE}")], ROOM)


def _inner_variable(problem: Problem) -> sp.Symbol:
    dummies = {i.variables[0].name for equation in problem.equations for i in equation.atoms(sp.Integral)}
    taken = {problem.variable.name, *problem.unknowns}
    return sp.Symbol(next(name for name in (*sorted(dummies), "s", "tau", "sigma") if name not in taken))


def _rank(term: Term) -> tuple[bool, int]:
    return bool(term.integrals), -max((d.order for d in term.local), default=-1)


def _parts(integral: Integral) -> list[tuple[sp.Expr, bool]]:
    """Each kernel that is not zero, and whether its integral runs up to t."""
    return [part for part in ((integral.fredholm, False), (integral.volterra, True)) if part[0] != 0]


def _number_and_kernel(kernel: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The paper's lambda and k(t, s)."""
    number, rest = oriented(kernel, T).as_independent(T, S, as_Add=False)
    content, whole = rest.primitive()
    # A common denominator that no term has by itself would only lengthen them all.
    if any(term.as_coeff_Mul()[0].q == content.q for term in sp.Add.make_args(rest)):
        number, rest = number * content, whole
    terms = sp.Add.make_args(rest)
    sign = -1 if all(map(is_negative, [term for term in terms if term.has(T)] or terms)) else 1
    return sign * number, sign * rest


def _tilde(vector: str) -> str:
    return rf"\widetilde{{{vector}}}"


def _moments(vectors: list[str]) -> Product:
    *leading, last = vectors or [ONE]
    return [*map(_tilde, leading), "L", last]


def _sum(summands: Sequence[tuple[sp.Expr, Sequence[str]]]) -> list[Piece]:
    def product(factors: Sequence[str]) -> list[Piece]:
        return breaking.kept_together(breaking.multiplied([[Piece(factor)] for factor in factors]), ROOM)

    return breaking.summed([breaking.scaled(number, product(factors), ROOM) for number, factors in summands])
