"""The command's answers as objects. Each prints as in a terminal, and shows itself in Jupyter."""

from __future__ import annotations

import copy
import csv
import io
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, List, Literal, Tuple, Union

from ._command import Error
from ._formulas import expression
from ._optional import require

if TYPE_CHECKING:
    import sympy

Cell = Union[int, str, Tuple[int, int]]


def _cell(name: str) -> Cell:
    """A label as a number or a pair. `far` and the labels that count from `last` stay text."""
    try:
        i, *j = map(int, name.split(","))
    except ValueError:
        return name
    return (i, j[0]) if j else i


def _listed(names: Iterable[object]) -> str:
    return ", ".join(repr(name) for name in dict.fromkeys(names))


class Result:
    def __init__(self, answer: dict[str, Any]) -> None:
        self._text: str = answer["text"].rstrip("\n")
        self._html: str = answer["html"]
        self._json: dict[str, Any] = answer["json"]

    def json(self) -> dict[str, Any]:
        """The whole result, with the fields that the command prints with `--format json`."""
        return copy.deepcopy(self._json)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._html

    def _answered(self, field: str) -> Any:
        if self._json[field] is None:
            raise Error(self._json["unanswered"][field])
        return self._json[field]


class Audit(Result):
    """The main findings of an audit. A finding is `None` if it is undecided, or does not apply."""

    order: int | None
    """The order in the maximum norm, proved given stability, at all but special values."""
    l1_order: int | None
    """The same in L1."""
    measured_order: float | None
    """The order of the global error in the maximum norm, measured at the parameters' values."""
    measured_l1_order: float | None
    """The same in L1."""
    stable: bool | None
    """Whether no growth was found at the parameters' values."""
    proved_stable: bool | None
    """Whether stability was proved at the parameters' values, or growth was."""
    converges_at_order: int | None
    """The order in the maximum norm at the parameters' values, if stability is proved too."""
    conservative: bool | None
    """Whether a step keeps the mass."""
    monotone: bool | None
    """Whether no weight of the solved step is negative, at the parameters' values."""
    agrees: bool
    """Whether no measurement contradicts an exact result."""
    conclusion: str
    """The paragraph that the audit ends in."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        vars(self).update(answer["findings"])

    def errors(self, of: str | None = None) -> dict[Cell, sympy.Expr | None]:
        """The leading term of the one-step error on each cell; `"far"` is an interior cell.

        `of` names a state, and is the first unless given. A term that was not found is `None`.
        """
        errors = self._answered("errors")
        states = [error["state"] for error in errors]
        if of is not None and of not in states:
            raise Error(f"there is no state {of!r}; the states are {_listed(states)}")
        return {
            _cell(error["cell"]): error["leading_term"] and expression(error["leading_term"])
            for error in errors
            if error["state"] == (of or states[0])
        }


class ClaimResult:
    """A claim and its verdict."""

    def __init__(self, file: str, claim: dict[str, Any], text: str) -> None:
        self.file = file
        self.line: int = claim["line"]
        self.label: str | None = claim["label"]
        self.statement: str = claim["statement"]
        self.verdict: Literal["proved", "measured", "refuted", "undecided"] = claim["verdict"]
        self.holds: bool = claim["holds"]
        """Whether the claim was proved or measured."""
        self._text = text.rstrip("\n")

    def __repr__(self) -> str:
        return self._text


class Claims(Result, List[ClaimResult]):
    """A list of claims with their verdicts."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        claims = [(file["path"], claim) for file in self._json["files"] for claim in file["claims"]]
        self.extend(ClaimResult(*claim, text) for claim, text in zip(claims, answer["claims"]))
        self.holds: bool = self._json["holds"]
        """Whether every claim was proved or measured."""


class RunErrors(Result):
    """The errors on the finest mesh of a run. They are infinite if it blew up."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        finest = self._json["levels"][-1]
        self.h: float = finest["h"]
        self.steps: int = finest["steps"]
        self.l1 = float(finest["l1"])
        self.linf = float(finest["linf"])
        self.order: float | None = answer["order"]
        """The order in the maximum norm on the finest usable pair of meshes, if they show one."""


def _csv_value(column: str, text: str) -> Any:
    if column == "note":
        return text
    if text in ("", "true", "false"):
        return text == "true" if text else None
    return int(text) if column == "n" else float(text)


class Sweep(Result):
    """The stable CFL numbers and the global error, measured as parameters vary."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        self.rows: list[dict[str, Any]] = [
            {column: _csv_value(column, text) for column, text in row.items()}
            for row in csv.DictReader(io.StringIO(answer["csv"]))
        ]
        """The rows of the command's CSV: one for each interval of stable CFL numbers."""


class Solution(Result):
    """The answer to a file's `require` lines. As text, it is the lines to add to the file."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        self.solved: bool = self._json["solved"]
        self.free: list[str] = list(self._json["free"])
        """The names that stay free in a family of solutions."""

    def values(self) -> dict[str, sympy.Expr]:
        """The value of each unknown. It is a mistake to ask for them if there is no solution."""
        if not self.solved:
            raise Error(self._text)
        return {name: expression(value) for name, value in self._json["values"].items()}


class Weights(Result):
    """The update of each kind of cell, and the amplification factor."""

    def stencil(self, cell: Cell = "far", of: str | None = None) -> dict[str, sympy.Expr]:
        """The weights in the update of a cell, by what they multiply, such as `"S[i-1]"`.

        If the cell has several equations, `of` names the left side of one, such as `"Snew"`.
        An implicit equation is given as it stands, with new values among the keys.
        """
        updates = {
            _cell(name): update for update in self._json["updates"] for name in update["cells"]
        }
        if cell not in updates:
            raise Error(f"there is no update for the cell {cell!r}, but for {_listed(updates)}")
        equations = {
            equation["unknown"].rpartition("[")[0]: equation["terms"]
            for equation in updates[cell]["equations"]
        }
        if of is None and len(equations) == 1:
            (of,) = equations
        if of not in equations:
            raise Error(f"name one of the cell's equations with `of`: {_listed(equations)}")
        return {term["reads"]: expression(term["weight"]) for term in equations[of]}

    def amplification(self) -> sympy.Expr | sympy.Matrix:
        """The amplification factor of the interior scheme; for several values on a cell, a matrix.

        For a semi-discrete scheme it is the symbol of the rates.
        """
        found = self._answered("amplification")
        below = expression(found["denominator"])
        rows = [[expression(entry) / below for entry in row] for row in found["numerator"]]
        return rows[0][0] if len(rows) == 1 else require("sympy", "a formula").Matrix(rows)


class SolverCheck(Result):
    """What the comparison of a solver with a scheme showed."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        self.agrees: bool = self._json["agrees"]
        """Whether the solver takes the scheme's step, up to round-off."""
        self.difference: str | None = self._json["difference"]
        """The first difference, in words."""
        self.order: float | None = self._json["order"]
        """The solver's measured order in the maximum norm."""
        self.errors: list[tuple[float, float]] = [
            (level["h"], float(level["linf"])) for level in self._json["errors"]
        ]
        """`h` and the solver's largest error at the final time, from coarse to fine."""
