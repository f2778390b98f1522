"""The kinds of term, one file for each. Nothing outside this package asks which kind a term is.

`terms.Operator` says what a kind must know. To add one, write its file and list it here.
"""

from symbolic_hybrid.operators.abel import Abel
from symbolic_hybrid.operators.derivative import Derivative
from symbolic_hybrid.operators.function import Function
from symbolic_hybrid.operators.integral import Integral
from symbolic_hybrid.operators.shift import Shift
from symbolic_hybrid.operators.terms import Operator
from symbolic_hybrid.operators.urysohn import Urysohn
from symbolic_hybrid.operators.value import Value

# The first that reads an expression has it.
KINDS: list[type[Operator]] = [Derivative, Value, Shift, Abel, Integral, Urysohn, Function]
