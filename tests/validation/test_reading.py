import io
import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy as sp

from symbolic_hybrid import InputError, validate
from tests.validation.oracle import true
from tests.validation.writers import saved, table, workbook

P = true("P", 2, 1)  # 1/2, 1/2; -1/6, 0
EXACT = sp.Matrix([[3, 3], [-1, 0]]) / 6


@pytest.mark.parametrize(
    "text",
    [
        "% my matrix\nclc\nr = 2;\nP = 1/(2*1) * [1 1 % first\n -1/3 0];\ndisp(P)",
        "P = [3 -1; 3 0]'/6;",
        "P = [500 500; -166.667 0]*1e-3",
        "[1/2 1 - 1/2; -1/6 0]",
        "P =\n \n[ 1/2, 1/2]\n[-1/6,   0]\n",
        "P =\n   (1,1)   0.5000\n   (2,1)  -0.1667\n   (1,2)   0.5000",
        "P =\n\n  2×2 single matrix\n\n  0.5000000  0.5000000\n -0.1666667  0",
        "L:\n1 0\n0 1/3\nP:\n1/2 1/2\n-1/6 0",
        "0.5000 0.5000\n−0.1667 0\nElapsed time is 0.002 seconds.",
        " 0.5000 0.5000\n-0.1667-0.0000",
        "sep=;\n0,5;0,5\n-0,1667;0",
        '"","V1","V2"\n"1",0.5,0.5\n"2",-0.166666666666667,0',
        "| | a | b |\n|---|---|---|\n| a | 0.5 | 0.5 |\n| b | -0.166667 | 0 |",
        "       0  \\\n0  0.500000\n1 -0.166667\n\n     1\n0  0.500000\n1  0.000000",
        '{"0": {"0": 0.5, "1": -0.1666666667}, "1": {"0": 0.5, "1": 0.0}}',
        '[{"0": 0.5, "1": 0.5}, {"0": -0.1666666667, "1": 0.0}]',
        "  (0, 0)\t0.5\n  (0, 1)\t0.5\n  (1, 0)\t-0.16666666666666666",
        str(P + 0j),
        str([list(row) for row in P]),
        "((0.5, 0.5), (-1/6, 0))",
        "[[Fraction(1, 2), Fraction(1, 2)], [Fraction(-1, 6), Fraction(0, 1)]]",
        sp.srepr(EXACT),
        sp.pretty(EXACT, use_unicode=True),
        sp.latex(EXACT),
        repr(mpmath.matrix(P.tolist())),
        "In[1]:= P\n\nOut[1]= {{1/2, 1/2}, {-(1/6), 0}}",
        "({\n {1/2, 1/2},\n {-(1/6), 0}\n})",
        "{0.5, 0.5}\n{-0.166667, 0.}",
        "Rational{Int64}[1//2 1//2; -1//6 0]",
        "double P[2][2] = {{0.5, 0.5}, {-0.16666666666666666, 0}};",
        r"$\mathbf{P} \approx 10^{-1} \times \begin{bmatrix} 5 & \mathbf{5} \\ {-}1.667 & 0 \end{bmatrix}$",
        r"P = \frac12 \left(\begin{array}{cc} 1 & 1 \\ -\tfrac{1}{3} & 0 \end{array}\right)",
    ],
)
def test_text(text):
    result = validate("P", text.encode())
    assert (result.verdict, result.r, result.q) == ("match", 2, 1)


@pytest.mark.parametrize(
    "text",
    [
        "{-1 + E, 9 - 3 E}",
        "[1] 1.7182818\n[2] 0.8451545",
        "0    1.718282\n1    0.845155\ndtype: float64",
        "2-element Vector{Float64}:\n 1.718281828459045\n 0.8451545146228643",
        "F[0] = 1.7183\nF[1] = 0.8452",
        "1,7183\n0,8452",
    ],
)
def test_vectors(text):
    assert validate("F", text.encode(), of="exp(t)")


@pytest.mark.parametrize(
    "matrix",
    [
        P.tolist(),
        list(P.astype("f4")),
        P + 0j,
        scipy.sparse.csr_matrix(P),
        scipy.sparse.dok_array(P),
        EXACT,
        EXACT.evalf(40),
        sp.Array(EXACT),
        EXACT.to_DM(),
        mpmath.matrix(P.tolist()),
        [[Fraction(1, 2), "1/2"], [Fraction(-1, 6), 0]],
        io.StringIO(table(P)),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_python_objects(matrix):
    assert validate("P", matrix)


def test_one_of_several_variables():
    content = saved(lambda stream: scipy.io.savemat(stream, {"P": P, "D": true("L", 2, 2), "r": 2}))
    assert validate("P", content)
    assert validate("L", content, variable="D")
    with pytest.raises(InputError, match=r"P \(2 x 2\), D \(4 x 4\).*--variable"):
        validate("L", content)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("1,2,3\n4,5\n7,8,9", "Row 2 has 2 entries"),
        ("Title\n1,2,3\n4,,6\n7,8,9", "Row 2, column 2 (line 3) is empty"),
        ("NaN,0.5\n-0.1667,0", "Row 1, column 1 holds 'NaN'"),
        ("0.5,0.5\n#DIV/0!,0", "Row 2, column 1"),
        ("0.5;0.5\n-0,1667;0", "two ways"),
        ("1,250;1,250\n2,500;0", "two ways"),
        ("0.5,0.5\n(0.1667),0", "two ways"),
        ("0,2500,0,2500\n-0,0833,0,0000", "decimal commas"),
        ("[0.5 0.5; -0.1667 0", "never closed"),
        ("P = [1/2 1/2; -1/6 0];\nif late, P(1,1) = 3; end", "computed by code"),
        ("P = 1-1/2*[1 1; -1/3 0]", "computed by code"),
        ("P = inv([1/2 1/2; -1/6 0])", "computed by code"),
        ("P = np.array([[1/2, 1/2], [-1/6, 0]], dtype=int)", "computed by code"),
        (r"P = \begin{pmatrix} 1/2 & 1/2 \\ -1/6 & 0 \end{pmatrix}^{-1}", "longer formula"),
        ("Columns 1 and 2\n1 2\n3 4\nColumn 4\n5\n6", "announces columns 4"),
        (str(np.eye(40)), "dots"),
        ('{"P": [[1]], "P": [[2]]}', "twice"),
        (json.dumps([[0.5, None], [1, 2]]), "Row 1, column 2 is empty"),
        ("[__import__('os').getcwd(), 1; 2, 3]", "not a real number"),
        (workbook([[0.5, 0.5], [None, 0]]), "Row 2, column 1 is empty"),
        (saved(lambda stream: np.save(stream, np.array([{}], dtype=object))), "never unpickled"),
        (np.where(P == 0, np.inf, P), "Row 2, column 2"),
        (P + 1j, "not a real number"),
        (np.zeros((2, 2, 2)), "2 x 2 x 2"),
        (b"", "no matrix"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else type(value).__name__,
)
def test_faults_are_named_by_their_place(source, words):
    with pytest.raises(InputError) as refusal:
        validate("P", source.encode() if isinstance(source, str) else source)
    assert words in str(refusal.value)


def test_a_braced_decimal_is_as_rounded_as_a_bare_one():
    assert validate("P", r"\begin{pmatrix} {0.5000} & 0.5000 \\ {-0.1667} & {0} \end{pmatrix}")
