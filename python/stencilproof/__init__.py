"""Exact truncation errors, proved orders and stability of finite volume schemes.

>>> from stencilproof import SchemeFile
>>> upwind = SchemeFile.parse("F[i+1/2] = u*S[i]")
>>> upwind.audit().converges_at_order
1
>>> upwind.set("lambda = 1.1").audit().stable
False

The command `stencilproof`, which is installed with this module, does all the work.
The manual's page on this module is `docs/python.md`.
"""

from ._command import Error, SchemeWarning
from ._magic import load_ipython_extension as load_ipython_extension
from ._magic import register_in_running_shell as _register_in_running_shell
from ._results import (
    Audit,
    ClaimResult,
    Claims,
    RunErrors,
    Solution,
    SolverCheck,
    Sweep,
    Weights,
)
from ._scheme import SchemeFile, assert_holds, check
from ._solver import Mesh

__all__ = [
    "Audit",
    "ClaimResult",
    "Claims",
    "Error",
    "Mesh",
    "RunErrors",
    "SchemeFile",
    "SchemeWarning",
    "Solution",
    "SolverCheck",
    "Sweep",
    "Weights",
    "assert_holds",
    "check",
]

_register_in_running_shell()
