"""Right matrices pass in every format and convention, and one spoilt entry is found."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from symbolic_hybrid import validate
from tests.validation.oracle import FAMILIES, FUNCTION, KERNEL, NAMES, OF, places, true
from tests.validation.writers import WRITERS


@st.composite
def cases(draw):
    """A name, its matrix in some convention, and the options that state this convention."""
    family = draw(st.sampled_from(FAMILIES))
    name = draw(
        st.sampled_from([n for n in (*NAMES, "P2", "dB", "Q") if family != "haar" or n not in "EHDdB"])
    )
    sizes = [(3, 2), (2, 3), (5, 1), (1, 5)] if name not in ("E", "H", "D", "dB") else [(3, 2), (4, 3)]
    r, q = draw(st.sampled_from([(1, 4), (1, 8)] if family == "haar" else sizes))
    interval = draw(st.sampled_from([(0, 1), (0, 2), (-1, 1)]))
    if family != "legendre" and name in OF:
        interval = draw(st.sampled_from([(0, 1), (-1, 1)]))
    orthonormal, by_degree, transposed = (draw(st.booleans()) for _ in range(3))
    orthonormal &= family != "bernstein"
    assume(name != "Q" or interval[0] == 0 or q == 1)  # the oracle needs t/2 to stay in one block
    M = true(name, r, q, interval, orthonormal, by_degree, family)
    options = {
        "family": family,
        "order": 2 if name == "P2" else None,
        "r": r,
        "q": q,
        "interval": interval,
        "transposed": transposed,
        "normalisation": "orthonormal" if orthonormal else "legendre",
        "ordering": "degree" if by_degree else "block",
    }
    return name.removesuffix("2"), (M.T if transposed else M).copy(), options


@settings(max_examples=30)
@given(cases(), st.sampled_from(list(WRITERS)), st.data())
def test_one_spoilt_entry_is_named_whatever_the_convention(case, writer, data):
    name, M, options = case
    i, j = (data.draw(st.integers(0, length - 1)) for length in M.shape)
    # H has a few entries in one column, and a change to one of them can give that of another q or family.
    assume(name != "H" or (options["family"] == "legendre" and (i, j) != (0, 0)))
    scale, right = abs(M).max(), M[i, j]
    M[i, j] = data.draw(st.sampled_from([-right, 0, 2 * right, right + scale / 70, right - 13 * scale]))
    assume(abs(M[i, j] - right) > scale / 100)
    result = validate(name, WRITERS[writer](M), of=OF.get(name), order=options["order"])
    assert (result.verdict, places(result)) == ("mismatch", [(i + 1, j + 1)])


@settings(max_examples=15)
@given(cases(), st.sampled_from(list(WRITERS)))
def test_a_convention_is_accepted_when_stated_and_recognised_when_not(case, writer):
    name, M, options = case
    content = WRITERS[writer](M)
    assert validate(name, content, of=OF.get(name), **options).verdict == "match"
    found = validate(name, content, of=OF.get(name), order=options["order"])
    assert found.verdict != "mismatch"
    assert (
        validate(name, content, of=OF.get(name), **{"order": options["order"]} | found.options).verdict
        == "match"
    )


@pytest.mark.parametrize("writer", WRITERS)
def test_every_format_is_read_the_right_way_round(writer):
    write = WRITERS[writer]
    for name, M in (("P", true("P", 3, 2)), ("F", true("F", 3, 2)), ("F", true("F", 3, 2).T)):
        result = validate(name, write(M), of=OF.get(name))
        assert (result.verdict, result.r, result.q) == ("match", 3, 2)
    K = true("K", 2, 2).copy()
    K[0, 2] += 0.001
    assert places(validate("K", write(K), of=KERNEL, r=2, q=2)) == [(1, 3)]


_EXPORTED = [
    *([name, "-r", 3, "-q", 2] for name in NAMES if name not in "FK"),
    ["P", "-r", 2, "-q", 7],
    ["J", "-r", 1, "-q", 7],
    ["P", "-r", 1, "-q", 1],
    ["P", "-r", 2, "-q", 2, "--interval", 0, "T"],
    ["L", "-r", 3, "-q", 2, "--interval", -1, "pi"],
    ["F", "-r", 3, "-q", 2, "--of", FUNCTION],
    ["F", "-r", 1, "-q", 1, "--of", "exp(k*t)"],
    ["F", "-r", 2, "-q", 2, "--of", "exp(k*t)", "--set", "k=2"],
    ["G", "-r", 2, "-q", 2, "--of", "sin(t-s)"],
    ["K", "-r", 2, "-q", 3, "--of", "exp(t-s)", "--digits", 6],
    ["C-tilde", "-r", 2, "-q", 2, "--of", "exp(t)", "--digits", 25],
    ["S-hat", "-r", 2, "-q", 2, "--of", "t + s^2"],
]


@pytest.mark.parametrize("arguments", _EXPORTED, ids=lambda arguments: " ".join(map(str, arguments)))
def test_our_own_exports_pass(cli, tmp_path, arguments):
    name, *options = arguments
    stated = options[: options.index("--digits")] if "--digits" in options else options
    files = {tmp_path / "screen": cli("matrix", *arguments).out}
    for ending in (".txt", ".csv", ".json", ".tex", ".m", ".wl", ".py", ".npy", ".mat"):
        if cli("matrix", *arguments, "-o", path := tmp_path / f"M{ending}").status == 0:
            files[path] = None
    assert len(files) >= 7  # only those that cannot hold symbols may refuse
    for path, text in files.items():
        if text:
            path.write_text(text, encoding="utf-8")
        outcome = cli("validate", name, path, *stated)
        assert outcome.status == 0, (path.name, outcome)


@pytest.mark.parametrize(("family", "r", "q"), [("chebyshev", 2, 3), ("chebyshev2", 1, 5)])
def test_a_family_that_is_right_in_all_digits_beats_one_that_is_near(family, r, q):
    F = true("F", r, q, (0, 1), False, False, family).copy()
    F[1, 0] *= -1
    assert places(validate("F", F, of=OF["F"])) == [(2, 1)]
