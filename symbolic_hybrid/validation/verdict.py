"""The way in: the user's arguments, checked and turned into a subject to compare with."""

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp

from symbolic_hybrid.arithmetic.numbers import exact
from symbolic_hybrid.arithmetic.precision import isolated
from symbolic_hybrid.basis import arguments
from symbolic_hybrid.basis.catalogue import canonical_name
from symbolic_hybrid.basis.grid import S, T
from symbolic_hybrid.errors import HybridWarning, InputError
from symbolic_hybrid.limits import MAX_DIGITS, MAX_Q, MAX_R, whole_number
from symbolic_hybrid.validation import subjects
from symbolic_hybrid.validation.conventions import NORMALISATIONS, ORDERINGS, Convention
from symbolic_hybrid.validation.diagnosis import diagnose
from symbolic_hybrid.validation.reading import Table, Wanted, read_table
from symbolic_hybrid.validation.reading.entries import as_formula
from symbolic_hybrid.validation.result import Validation
from symbolic_hybrid.validation.search import Stated
from symbolic_hybrid.validation.subjects import KINDS, Expected
from symbolic_hybrid.validation.symbols import general_matrix, general_vector, sampled
from symbolic_hybrid.validation.tolerance import Precision, precision_of

_VARIABLE_NAMES = {
    "K": ("K", "G"),
    "C-tilde": ("C_tilde", "Ctilde", "Ct"),
    "S-hat": ("S_hat", "Shat", "S_hat^T"),
}
_FEWEST_ROUNDED_DIGITS = 4  # a C such as (0.5, 0.25) is meant exactly


@isolated
def validate(
    name: str,
    matrix: Any,
    *,
    r: int | None = None,
    q: int | None = None,
    of: Any = None,
    variable: str | None = None,
    tol: Any = None,
    transposed: bool = False,
    normalisation: str = "legendre",
    ordering: str = "block",
    interval: Any = None,
    extra_degree: bool = False,
    of_variable: str | None = None,
) -> Validation:
    """Whether `matrix` is the paper's P, E, H, L, D, J, F, K, C-tilde or S-hat, and if not, what it is.

    `matrix` is an array, a list of rows, a file name or pasted text; `variable` chooses among several.
    `of` is the function or kernel that was projected, or for C-tilde and S-hat your own C or S.
    r and q are inferred, and the absolute tolerance `tol` is judged from the digits, unless they are given.

    >>> validate("P", [["1/2", "1/2"], ["-1/6", 0]]).verdict
    'match'
    >>> validate("P", [["1/2", "-1/6"], ["1/2", 0]]).options
    {'transposed': True}
    """
    name, names = _names(name)
    convention = Convention(
        bool(transposed),
        _choice("normalisation", normalisation, NORMALISATIONS),
        _choice("ordering", ordering, ORDERINGS),
        arguments.interval_ends((0, 1) if interval is None else interval),
        bool(extra_degree),
    )
    stated = Stated(
        None if r is None else whole_number("r", r, MAX_R),
        None if q is None else whole_number("q", q, MAX_Q),
        convention,
        interval is not None,
    )
    given = None if tol is None else _tolerance(tol)

    def read(symbolic: bool) -> tuple[Table, Precision]:
        symbolic = symbolic or not all(end.is_number for end in convention.interval)
        table = read_table(matrix, Wanted(names, KINDS[name].is_vector, symbolic), variable)
        return table, replace(precision_of(table.distinct), given=given)

    is_product = name in ("C-tilde", "S-hat")
    if of_variable is not None and not (is_product and _is_table(of)):
        raise InputError("--of-variable chooses C or S in the file given by --of, for C-tilde or S-hat.")
    if is_product and (of is None or _is_table(of)):
        result = _of_own(name, of, of_variable, read, stated)
    elif is_product or name in ("F", "K"):
        result = _of_formula(name, of, read, stated)
    elif of is not None:
        raise InputError(f"{name} does not depend on a function. Leave out --of.")
    else:
        table, precision = read(False)
        result = diagnose(subjects.operational(name, precision.digits_needed), table, precision, stated)
    for warning in result.warnings:
        warnings.warn(warning, HybridWarning, stacklevel=3)
    return result


def assert_valid(name: str, matrix: Any, **options: Any) -> None:
    """For a test suite: fail with the diagnosis unless `validate` finds a match."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    if not (result := validate(name, matrix, **options)):
        raise AssertionError(str(result))


Reader = Callable[[bool], tuple[Table, Precision]]


def _of_formula(name: str, of: Any, read: Reader, stated: Stated) -> Validation:
    of_function = name in ("F", "C-tilde")
    if of is None:
        example = "function: add --of 'exp(t)'" if of_function else "kernel: add --of 'exp(t-s)'"
        raise InputError(f"{name} is the projection of a {example}, or the like.")
    in_T_and_S = arguments.function_of_T if of_function else arguments.kernel_of_T_S
    parameters = in_T_and_S(of, None, stated.convention.interval).free_symbols - {T, S}
    table, precision = read(bool(parameters))
    if parameters and not table.symbols:
        raise InputError(f"{min(map(str, parameters))} has no value. Write the number in its place in --of.")
    exactly = precision.bits is None or any(
        found.formula is not None or found.is_exact for found in table.distinct
    )
    digits = min(precision.digits_needed, MAX_DIGITS)
    return diagnose(subjects.projection(name, of, digits, exactly), table, precision, stated)


def _of_own(name: str, of: Any, of_variable: str | None, read: Reader, stated: Stated) -> Validation:
    """C-tilde of the user's C, or S-hat of their S; without one, of the symbols in the matrix."""
    letter, is_vector = name[0], name == "C-tilde"
    if of is None:
        table, precision = read(True)
        if not table.symbols:
            raise InputError(
                f"{name} depends on {letter}. Give --of with a file of {letter}, or with a formula."
            )
        size = max(table.shape)
        given = (
            [[c] for c in general_vector(table.symbols, size)]
            if is_vector
            else general_matrix(table.symbols, size)
        )
        return diagnose(subjects.product(name, given, precision.digits_needed), table, precision, stated)
    try:
        own = read_table(of, Wanted((letter,), is_vector, True, "--of-variable"), of_variable)
    except InputError as error:
        raise InputError(f"In {letter}: {error}") from None
    table, precision = read(bool(own.symbols))
    size = max(table.shape)
    rows = [[found] for row in own.rows for found in row] if is_vector and 1 in own.shape else own.rows
    if (len(rows), len(rows[0])) != (size, 1 if is_vector else size):
        sizes = (" x ".join(map(str, shape)) for shape in (own.shape, table.shape))
        raise InputError(f"{letter} is {next(sizes)}, which does not go with a {name} of {next(sizes)}.")
    subject = subjects.product(name, [list(map(as_formula, row)) for row in rows], precision.digits_needed)
    own_precision, scale = precision_of(own.distinct), max(abs(found.value) for found in own.distinct)
    is_rounded = any(found.bits or found.digits >= _FEWEST_ROUNDED_DIGITS for found in own.distinct)
    if not is_rounded or own_precision.bits is None:
        return diagnose(subject, table, precision, stated)
    doubts = [[exact(own_precision.allowance(found, scale)) for found in row] for row in rows]

    def inherited(expected: Expected) -> Fraction:
        # The coefficients of the products are positive, so the same sums bound the error.
        bound = Expected(
            subjects.product(name, doubts, 20), table.shape, expected.r, expected.q, expected.convention
        )
        return max(bound.value(i, j) for i in range(table.shape[0]) for j in range(table.shape[1]))

    return diagnose(subject, table, precision, stated, inherited)


def _is_table(of: Any) -> bool:
    if isinstance(of, str):
        return bool(re.match(r"\s*[\[{]|.*\.[A-Za-z]\w{0,4}$", of)) or (len(of) > 1 and os.path.isfile(of))
    return of is not None and (getattr(of, "is_Matrix", False) or not isinstance(of, int | float | sp.Expr))


def _names(name: Any) -> tuple[str, tuple[str, ...]]:
    """Ours for the matrix, and those that its variable is likely to have."""
    if not isinstance(name, str):
        raise InputError('The name comes first, as in validate("P", matrix).')
    canonical = canonical_name(name)
    if canonical not in KINDS:
        raise InputError(f"{canonical} holds functions, not numbers. Choose from {', '.join(KINDS)}.")
    return canonical, (name, *_VARIABLE_NAMES.get(canonical, (canonical,)))


def _choice(name: str, value: str, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise InputError(f"The {name} is {' or '.join(map(repr, choices))}, not {value!r}.")
    return value


def _tolerance(tol: Any) -> Fraction:
    number = arguments.expression(tol)
    if not number.is_number or not 0 <= (value := sampled(number, 20)) < 10**300:
        raise InputError(f"The tolerance must be a number from 0 up, such as 1e-10, not {tol}.")
    return value
