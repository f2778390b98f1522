"""An equation as terms and conditions; problem files."""

from symbolic_hybrid.problem.files import ProblemFile, load_problem
from symbolic_hybrid.problem.problem import Problem

__all__ = ["Problem", "ProblemFile", "load_problem"]
