"""Operators nested at random, in their several spellings, make a problem or are refused with a reason."""

from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_hybrid import HybridBasis, InputError, Problem

NUMBERS = st.sampled_from(["1/2", "0.3", "3/2", "1", "0", "sqrt(2)", "1e-9", "I", "sin(1)^2 + cos(1)^2", "t"])
ARGUMENTS = ["{x}", "{x} - 1", "{x}/2", "1 - {x}", "{x}^2", "t - s", "0", "1"]
POINTWISE = ["exp({f})", "Re({f})", "conj({f})", "2i ({f})", "({x} > 1/2)*({f})", "y + {f}", "({f})'"]
FRACTIONAL = [
    *("caputo({f}, {a})", "fracint({f}, {a})", "CaputoD[{f}, {{{x}, {a}}}]", "fracdiff({f}, {x}, {a})"),
    *("D^({a}) [{f}]", "J^{{{a}}} ({f})", "FractionalD[{f}, {{{x}, {a}}}]", "{{}}^C_0D_{x}^{{{a}}} [{f}]"),
]
KERNELS = ["1", "exp({x} - {s})", "1/sqrt({x} - {s})", "log(abs({x} - {s}))"]
INTEGRALS = ["int({f}, {s}, {a}, {b})", "Integrate[{f}, {{{s}, {a}, {b}}}]"]
HISTORIES = [None, "1", "exp(I t)", "1/t", "t < -1/2", "y(t - 1)", "caputo(t, 1/2)"]


@st.composite
def terms(draw, x="t", depth=3):
    def one_of(forms, **parts):
        return draw(st.sampled_from(forms)).format(x=x, **parts)

    kind = draw(st.sampled_from([None, POINTWISE, FRACTIONAL, INTEGRALS])) if depth else None
    if kind is None:
        return one_of(["y", "y({g})", "y'({g})"], g=one_of(ARGUMENTS))
    if kind is not INTEGRALS:
        return one_of(kind, f=draw(terms(x, depth - 1)), a=draw(NUMBERS))
    s = {"t": "s", "s": "v", "v": "w"}[x]
    f = f"{one_of(KERNELS, s=s)}*({draw(terms(s, depth - 1))})"
    return one_of(kind, f=f, s=s, a=one_of(["0", "{x} - 1"]), b=one_of(ARGUMENTS))


@settings(max_examples=120)
@given(terms(), st.sampled_from(HISTORIES))
def test_an_equation_is_read_or_refused_with_a_reason(term, history):
    try:
        problem = Problem(f"y'' = {term}", ["y(0) = 0", "y'(0) = 0"], (0, 1), history=history)
    except InputError as refusal:
        assert len(str(refusal)) < 500
    else:
        assert problem.unknowns == ("y",)


@settings(max_examples=40)
@given(st.lists(NUMBERS | st.sampled_from(["", "[", ")", "1/0", "oo"]), max_size=3))
def test_edges_rise_or_are_refused_with_a_reason(inner):
    try:
        edges = HybridBasis.on_edges(2, ", ".join(["0", *inner, "2"])).edges
    except InputError as refusal:
        assert "edge" in str(refusal).lower()
    else:
        assert len(edges) == len(inner) + 2
        assert sorted(set(map(float, edges))) == list(map(float, edges))
