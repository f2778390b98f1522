"""Whatever a file holds, the answer is a verdict or our own error."""

import gzip
import warnings
from contextlib import suppress

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic_hybrid import InputError, validate
from symbolic_hybrid.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from tests.validation.oracle import true
from tests.validation.writers import LAYOUTS, WRITERS, saved

P = true("P", 2, 2)
_PIECES = [
    piece.encode() for piece in ("", *'[]{}(),;\n-*^&="#%.ex\0ÿ⎡⎦─↪/', "\\\\", "e999", "/0", "...", "9" * 40)
]


@settings(max_examples=200)
@given(st.sampled_from([*WRITERS, *LAYOUTS, *LAYOUTS]), st.data())
def test_damaged_files(writer, data):
    content = (WRITERS | LAYOUTS)[writer](P)
    content = content if isinstance(content, bytes) else content.encode()
    start = len(content) * data.draw(st.integers(0, 999)) // 1000  # the length of an archive varies
    end = start + data.draw(st.sampled_from([0, 1, 7, 10**6]))
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        str(validate("P", content[:start] + data.draw(st.sampled_from(_PIECES)) + content[end:]))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layouts_are_sound_before_the_damage(layout):
    assert validate("P", LAYOUTS[layout](P).encode())


@pytest.mark.parametrize(("place", "byte"), [(176, 0), (176, 14), (176, 255), (145, 8), (163, 127)])
def test_a_wrong_code_in_a_mat_file_does_not_reach_scipy(place, byte):
    content = bytearray(saved(lambda stream: scipy.io.savemat(stream, {"P": P, "Q": P})))
    content[place] = byte  # the type of the data, the flag for complex, the number of rows
    with pytest.raises(InputError, match="damaged"):
        validate("P", bytes(content))


def test_a_symbol_in_an_exponent():
    assert validate("C-tilde", "[c1 c2; 3.63797880^c2 c1]").verdict == "mismatch"


@pytest.mark.parametrize("cell", ["exp(exp(30))", "2" + "^c" * 40])
def test_a_tower_of_powers(cell):
    with suppress(InputError):
        assert not validate("C-tilde", f"[c1, c2; {cell}, c1]")


def _huge_sparse():
    return scipy.sparse.coo_array(([1.0], ([0], [0])), shape=(10**9, 10**9))


def _zeros():
    return np.zeros(MAX_UNPACKED_BYTES // 8 + 1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"0" * (MAX_FILE_BYTES + 1),
        lambda: gzip.compress(bytes(2**20)) * (MAX_FILE_BYTES // 2**20 + 1),
        lambda: saved(lambda stream: scipy.io.savemat(stream, {"P": _zeros()}, do_compression=True)),
        lambda: saved(lambda stream: np.savez_compressed(stream, P=_zeros())),
        lambda: saved(lambda stream: scipy.sparse.save_npz(stream, _huge_sparse())),
        _huge_sparse,
        lambda: b"%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n1 1 1\n",
        lambda: b"(99999999,99999999)  1\n",
        lambda: b"0\n" * 10**6,
        lambda: b"a =\n" * 10**4,
    ],
)
def test_limits(make):
    with pytest.raises(InputError, match="limit"):
        validate("P", make())
