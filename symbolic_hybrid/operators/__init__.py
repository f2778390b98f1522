"""The kinds of term, one file for each. Nothing outside this package asks which kind a term is.

`terms.Operator` says what a kind must know. To add one, write its file and list it here.
"""

from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.integral import Integral
from symbolic_hybrid.operators.terms import Operator
from symbolic_hybrid.operators.value import Value

KINDS: list[type[Operator]] = [Derivative, Value, Integral]  # the first that reads an expression has it
