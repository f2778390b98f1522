"""A matrix as other programs save or show it. Each writer gives bytes or text."""

import gzip
import io
import json
from fractions import Fraction
from operator import floordiv, mod

import h5py
import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
import sympy as sp


def table(M, cell="%.17g", between=",", before=lambda i: "", after=""):
    write = cell if callable(cell) else cell.__mod__
    return "".join(before(i) + between.join(map(write, row)) + after + "\n" for i, row in enumerate(M))


def ratio(x):
    return str(Fraction(x).limit_denominator(999))


def short(x):
    return f"{x:10.4f}" if x else f"{0:10}"


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def mat73(M, sparse=False):
    """The layout of MATLAB's save -v7.3: a header, then HDF5 by columns."""

    def write(stream):
        with h5py.File(stream, "w", userblock_size=512) as file:
            if sparse:
                node, packed = file.create_group("A"), scipy.sparse.csc_array(M)
                node.update(data=packed.data, ir=packed.indices.astype("u8"), jc=packed.indptr.astype("u8"))
                node.attrs["MATLAB_sparse"] = np.uint64(len(M))
            else:
                node = file.create_dataset("A", data=M.T, compression="gzip")
            node.attrs["MATLAB_class"] = np.bytes_("double")

    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + saved(write)[128:]


def hdf5(M):
    def write(stream):
        with h5py.File(stream, "w") as file:
            file["results/A"] = M

    return saved(write)


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


def matlab_console(M, factor=1):
    text = "A =\n\n" + f"   {factor:.1e} *\n\n" * (factor != 1)
    for j in range(0, M.shape[1], 5):
        last = min(j + 5, M.shape[1])
        if M.shape[1] > 5:
            text += f"  Columns {j + 1} through {last}\n\n" if last > j + 1 else f"  Column {last}\n\n"
        text += table(M[:, j:last] / factor, short, "") + "\n"
    return text


def r_console(M):
    text = ""
    for j in range(0, M.shape[1], 4):
        text += "      " + " ".join(f"[,{n + 1}]" for n in range(j, min(j + 4, M.shape[1]))) + "\n"
        text += table(M[:, j : j + 4], "%.8f", " ", lambda i: f"[{i + 1},] ")
    return text


def r8mat_print(M):
    """As John Burkardt's libraries print, five columns at a time."""
    text = "  The matrix:\n"
    for j in range(0, M.shape[1], 5):
        text += "\n  Col:" + "".join(f"{n:14}" for n in range(j, min(j + 5, M.shape[1]))) + "\n  Row\n"
        text += table(M[:, j : j + 5], "%12g", "  ", lambda i: f"{i:7} :")
    return text


def engineering(M, decimals=4):
    """MATLAB's format short eng; with 15 decimals, Octave's format long eng."""

    def cell(x):
        exponent = 3 * int(np.log10(abs(x)) // 3) if x else 0
        return f"{x / 10.0**exponent:.{decimals}f}e{exponent:+04}"

    return table(M, cell, "   ")


def latex(M, cell="%.6f", kind="pmatrix"):
    return f"\\begin{{{kind}}}\n" + table(M, cell, " & ", after=" \\\\") + f"\\end{{{kind}}}"


def _octave_text(M):
    head = "# Created by Octave\n# name: r\n# type: scalar\n3\n\n\n# name: A\n# type: matrix\n"
    return head + f"# rows: {len(M)}\n# columns: {M.shape[1]}\n" + table(M, between=" ")


def _mathematica(M):
    rows = table(M, lambda x: f"{float(x)!r}".replace("e", "`*^"), ", ", lambda _: "{", "}").splitlines()
    return "{" + ",\n ".join(rows) + "}"


def _numbered(M, between):
    return between.join(["", *map(str, range(M.shape[1]))]) + "\n"


def _in_levels(M):
    """As pandas writes a MultiIndex of block and degree, for r = 2."""
    levels = [",," + ",".join(str(label(j, 2)) for j in range(M.shape[1])) for label in (floordiv, mod)]
    return "\n".join([*levels, table(M, before=lambda i: f"{i // 2},{i % 2},")])


def _drawn(M, unicode):
    return sp.pretty(sp.Matrix(M).applyfunc(lambda x: sp.Rational(ratio(float(x)))), use_unicode=unicode)


# Their entries or labels suit only a small P with r = 2.
LAYOUTS = {
    "MultiIndex": _in_levels,
    "NUL padding": lambda M: table(M, ratio, " ", after="\0" * 9),
    "pprint": lambda M: _drawn(M, True) + "\n",
    "pprint, ASCII": lambda M: _drawn(M, False) + "\n",
}
WRITERS = {
    "csv": table,
    "csv, UTF-16": lambda M: table(M, between="\t", after="\r").encode("utf-16"),
    "csv, decimal comma": lambda M: table(M, "%.9f", ";").replace(".", ",").encode("utf-8-sig"),
    "csv, titled": lambda M: ("Résultats du calcul\n\n" + table(M)).encode("cp1252"),
    "csv, pandas": lambda M: _numbered(M, ",") + table(M, before=lambda i: f"{i},"),
    "csv, single": lambda M: table(M.astype("f4"), "%.18e"),
    "csv, gzip": lambda M: gzip.compress(table(M).encode()),
    "save -ascii": lambda M: table(M, "%16.7e", ""),
    "Fortran": lambda M: table(M, "%24.15E", "").replace("E", "D"),
    "xlsx": lambda M: workbook([["A matrix"], [], *([None, *row] for row in M.tolist())]),
    "npy": lambda M: saved(lambda stream: np.save(stream, np.asfortranarray(M))),
    "npy, single": lambda M: saved(lambda stream: np.save(stream, M.astype(">f4"))),
    "npz": lambda M: saved(lambda stream: np.savez_compressed(stream, A=M, r=3)),
    "npz, sparse": lambda M: saved(lambda stream: scipy.sparse.save_npz(stream, scipy.sparse.csr_array(M))),
    "mat 4": lambda M: saved(lambda stream: scipy.io.savemat(stream, {"A": M}, format="4")),
    "mat 5, struct": lambda M: saved(lambda stream: scipy.io.savemat(stream, {"run": {"A": M, "by": "me"}})),
    "mat 7, sparse": lambda M: saved(
        lambda stream: scipy.io.savemat(stream, {"A": scipy.sparse.csc_array(M)}, do_compression=True)
    ),
    "mat 7.3": mat73,
    "mat 7.3, sparse": lambda M: mat73(M, sparse=True),
    "hdf5": hdf5,
    "Octave text": _octave_text,
    "json": lambda M: json.dumps({"r": 3, "matrix": M.tolist()}),
    "Matrix Market": lambda M: saved(lambda stream: scipy.io.mmwrite(stream, M)),
    "Matrix Market, sparse": lambda M: saved(lambda s: scipy.io.mmwrite(s, scipy.sparse.coo_array(M))),
    "MATLAB literal": lambda M: "A = [" + table(M, between=" ", after="; ...") + "];\n",
    "MATLAB console": matlab_console,
    "MATLAB console, scaled": lambda M: matlab_console(M, 1e-1),
    "MATLAB console, eng": engineering,
    "r8mat_print": r8mat_print,
    "NumPy repr": lambda M: repr(M) + "\n",
    "NumPy print": lambda M: f"The matrix A: {M}\n",
    "pandas console": lambda M: _numbered(M, "  ") + table(M, "%.6f", "  ", lambda i: f"{i}  "),
    "Mathematica": _mathematica,
    "R console": r_console,
    "Julia console": lambda M: f"{len(M)}×{M.shape[1]} Matrix{{Float64}}:\n" + table(M, "%.6g", "  "),
    "LaTeX": lambda M: f"\\[ A = {latex(M)}. \\]",
}
