"""Read a worked solution as a student would, from its LaTeX alone, and redo its arithmetic in NumPy."""

import re
from contextlib import suppress

import numpy
from numpy.polynomial import legendre

from symbolic_hybrid.notation import parse_expression

_NAME = r"(?:\\boldsymbol\{(?:[^{}]|\{[^{}]*\})*\}|\\mathbf\{1\}|[A-Z])(?:_\{[\d,]+\}|_\d)?(?:\^\{\(\d+\)\})?"
_START = r"(?:\\mathit\{\w+\}|\\[a-z]+|[A-Za-z])(?:_\{\w+\})?(?:'*|\^\{\(\d+\)\})\([^()]*\)"
_FACTOR = re.compile(
    rf"(?:B\^T\((?P<point>[^()]*)\)|\\bigl\((?P<inside>.*?)\\bigr\)|\\widetilde\{{(?P<tilde>{_NAME})\}}"
    rf"|\\widehat\{{S\}}(?P<hat>_\{{\d+\}}|)|(?P<start>{_START})|(?P<name>{_NAME}))"
    r"(?P<power>\^\{\d+\})?(?P<turned>\^T)?"
)


def statements(text):
    """Each displayed formula on one line, without its spacing and its closing mark."""
    for one, many in re.findall(r"(?s)(?<!\\)\\\[(.*?)\\\]|\\begin\{align\*\}(.*?)\\end\{align\*\}", text):
        many = re.sub(r"\\\\\s+&\\q?quad( \\times)?", "", many).replace("&", "")
        for part in re.split(r", \\qquad", " ".join(one.split())) if one else many.split("\\\\"):
            spaced = re.sub(r"(?<!\\)\\[, ]|\[3pt\]", " ", " ".join(part.split()))
            yield " ".join(spaced.replace("{-}", "-").split()).rstrip(",.")


def number(latex):
    return float(parse_expression(latex).evalf(40))


class Reader:
    """`values` holds what the document defines, by its printed name."""

    def __init__(self, document, r, q, interval):
        self.r, self.q, self.ends = r, q, list(map(float, interval))
        self.sections = dict(re.findall(r"(?s)\\section\{(.*?)\}(.*?)(?=\\section|\Z)", document))
        self.values = {r"\mathbf{1}": numpy.tile(numpy.eye(r, 1), (q, 1))}
        x, weights = legendre.leggauss(2 * r)
        p = legendre.legvander(x, r - 1)
        self._a = numpy.einsum("x,xi,xj,xm,m->ijm", weights, p, p, p, numpy.arange(r) + 0.5)
        self._read(["Projections", "Operational matrices", "Derivatives", "Its root"])

    def residuals(self):
        """How far the printed root is from the printed lemma, equations and conditions."""
        self._read(["The algebraic system"], only="[SV](_.*)?")
        lemma = self.sections.get("Derivatives", "").partition("For our")[2]
        system = self.sections["The algebraic system"].partition("Comparing")[2].partition("This is a")[0]
        sides = [line.split(" = ") for line in statements(lemma + system)]
        return [abs(self.value(line[0]) - self.value(line[-1])).max() for line in sides]

    def _read(self, titles, only=f"{_NAME}|{_START}"):
        text = "".join(self.sections.get(title, "") for title in titles)
        equations = (line for line in statements(text) if not re.search(r"\\int|\\sum", line))
        lines = [line.split(" = ") for line in equations if " = " in line]
        lines += re.findall(r"projection\s\$(\S+)\s=\s(\S+)\$", text)
        for name, *_, right in lines:
            if part := re.fullmatch(r"\(?(.*?)\)?_\{(\d+):(\d+), (\d+):?(\d*)\}", name):
                top, bottom, first, last = (int(n or part[4]) for n in part.groups()[1:])
                matrix = self.values.setdefault(part[1], numpy.zeros((self.r * self.q,) * 2))
                matrix[top - 1 : bottom, first - 1 : last] = self._definition(right)
        # The lemma is to be checked, so it defines nothing.
        waiting = [line for line in lines if re.fullmatch(only, line[0]) and not re.match("J", line[-1])]
        for _ in range(3):  # a name may be used before it is defined
            for name, *middle, right in waiting:
                with suppress(KeyError):
                    self.values[name] = self._definition(right)
                    if start := re.match(rf"({_START}) \\cdot", "".join(middle)):
                        self.values[start[1]] = self.values[name][:1]

    def _definition(self, latex):
        if listed := re.fullmatch(r"\\bigl\((.*)\\bigr\)\^T", latex):
            return numpy.array([[number(entry)] for entry in listed[1].split(", ")])
        if not (grid := re.fullmatch(r"(.*)\\begin\{pmatrix\}(.*)\\end\{pmatrix\}", latex)):
            return self.value(latex)
        cells = [[cell.strip() for cell in row.split("&")] for row in grid[2].split("\\\\")]
        if re.search("[EDJ]", grid[2]):
            return numpy.block([[self.value(x) + numpy.zeros((self.r,) * 2) for x in row] for row in cells])
        return number(grid[1] or "1") * numpy.array([list(map(number, row)) for row in cells])

    def value(self, latex):
        """A sum of products of matrices, each with a number in front."""
        total = numpy.zeros((1, 1))
        for term in re.split(r" \+ (?![^()]*\))", re.sub(r" - (?![^()]*\))", " + -", latex)):
            factors = list(_FACTOR.finditer(term))
            front = (term[: factors[0].start()] if factors else term).replace(r"\cdot", "").strip()
            product = numpy.array([[number(front + "1" * (front in ("", "-")))]])
            for factor in map(self._factor, reversed(factors)):
                product = factor * product if 1 in (factor.size, product.size) else factor @ product
            total = total + product
        return total

    def _factor(self, found):
        if found["point"]:
            value = self.functions(number(found["point"]))
        elif found["inside"]:
            value = self.value(found["inside"])
        elif found["tilde"]:
            C = self.values[found["tilde"]].reshape(self.q, self.r)
            value = numpy.einsum("ijm,kj,kl->kilm", self._a, C, numpy.eye(self.q)).reshape(C.size, -1)
        elif found["hat"] is not None:
            S = self.values["S" + found["hat"]].reshape(self.q, self.r, self.q, self.r)
            value = numpy.einsum("ijm,kikj->km", self._a, S).reshape(1, -1)
        else:
            value = self.values[found["start"] or found["name"]]
        if found["power"]:
            value = numpy.linalg.matrix_power(value, int(found["power"][2:-1]))
        return value.T if found["turned"] else value

    def functions(self, point):
        """The row B^T(point)."""
        place = self.q * (point - self.ends[0]) / (self.ends[1] - self.ends[0])
        k = min(int(place), self.q - 1)
        return numpy.kron(numpy.eye(self.q)[k], legendre.legvander(2 * (place - k) - 1, self.r - 1))
