"""Decides the `L` and `conservative` claims of a folder of schemes with SymPy.

This is the script that a careful user would write: all arithmetic is in SymPy's rational function
fields, much faster than its expression trees, and nothing is computed twice. It takes `h = u = 1`
and one block of labels on an endless line. It prints one verdict a claim.
"""

import ast
import sys
from collections.abc import Hashable
from fractions import Fraction
from functools import cache
from math import factorial
from pathlib import Path
from typing import Any

from sympy import QQ, field

from scheme_file import Claim, Definition, Expansion, Scheme, expression, read

# A linear form maps ("S", j), ("Snew", j) or a derivative's order to a weight, and None to its
# constant term. Weights are elements of a SymPy field.
Form = dict[Hashable, Any]

# No scheme in the folder lets a labelled line reach a cell further away than this.
REACH = 4
FAR = 20


def combine(left: Form, right: Form, sign: int) -> Form:
    """`left + sign*right`."""
    total = dict(left)
    for key, weight in right.items():
        signed = weight if sign > 0 else -weight
        total[key] = total[key] + signed if key in total else signed
    return total


@cache
def place(index: ast.expr, i: int) -> int:
    """The cell that an index names, or the cell to the left of the edge that it names."""
    text = ast.unparse(index).replace(" ", "")
    offset = Fraction(text.removeprefix("i") or 0) // 1
    return i + offset if text.startswith("i") else offset


class Analysis:
    """A scheme with some parameters fixed and the others as symbols."""

    def __init__(self, scheme: Scheme, settings: tuple[tuple[str, str], ...]) -> None:
        self.definitions = scheme.definitions
        self.field, *symbols = field(scheme.parameters, QQ)
        self.parameters = dict(zip(scheme.parameters, symbols, strict=True))
        self.value = cache(self._value)
        self.centre = cache(self._centre)
        self.average = cache(self._average)
        self.error = cache(self._error)
        for name, text in settings:
            self.parameters[name] = self.evaluate(expression(text), 0, {})[None]
        labels = [i for lines in self.definitions.values() for d in lines for i in d.places or ()]
        self.cells = range(min(labels) - REACH, max(labels) + REACH + 1)

    def evaluate(self, node: ast.expr, i: int, arguments: dict[str, str]) -> Form:
        """A formula at place `i`; `arguments` gives the field that an operator is applied to."""
        match node:
            case ast.Constant(int(number)):
                return {None: self.field(number)}
            case ast.Name(name) if name in self.parameters:
                return {None: self.parameters[name]}
            case ast.Name(name) if name.startswith("s_x"):
                return {name.count("x"): self.field.one}
            case ast.Name(name):
                return self.value(name, None, 0)
            case ast.Subscript(ast.Name(name), index):
                name, j = arguments.get(name, name), place(index, i)
                if name == "x":
                    return {None: self.centre(j)}
                if name in ("S", "Snew"):
                    return {(name, j): self.field.one}
                return self.value(name, None, j)
            case ast.Subscript(ast.Call(ast.Name(name), [ast.Name(operand)]), index):
                return self.value(name, arguments.get(operand, operand), place(index, i))
            case ast.UnaryOp(ast.USub(), operand):
                return combine({}, self.evaluate(operand, i, arguments), -1)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))):
                return {None: self.evaluate(base, i, arguments)[None] ** power}
            case ast.BinOp(first, operator, second):
                left, right = (self.evaluate(side, i, arguments) for side in (first, second))
                if isinstance(operator, ast.Add | ast.Sub):
                    return combine(left, right, 1 if isinstance(operator, ast.Add) else -1)
                if isinstance(operator, ast.Div):
                    return {key: weight / right[None] for key, weight in left.items()}
                form, factor = (left, right) if None in right else (right, left)
                return {key: weight * factor[None] for key, weight in form.items()}
        raise ValueError(f"this script cannot evaluate `{ast.unparse(node)}`")

    def _value(self, name: str, operand: str | None, i: int) -> Form:
        lines: list[Definition] = self.definitions[name]
        line = next(d for d in reversed(lines) if d.places is None or i in d.places)
        arguments = {line.argument: operand} if line.argument and operand else {}
        return self.evaluate(line.body, i, arguments)

    def width(self, i: int) -> Any:
        """`dx[i]`."""
        return self.value("dx", None, i)[None]

    def _centre(self, i: int) -> Any:
        if i == 0:
            return self.field.zero
        step = 1 if i > 0 else -1
        return self.centre(i - step) + step * (self.width(i) + self.width(i - step)) / 2

    def _average(self, offset: Any, width: Any, power: int) -> Any:
        """The mean of `x^power/power!` over a cell of this centre and width."""
        right, left = offset + width / 2, offset - width / 2
        return (right ** (power + 1) - left ** (power + 1)) / (width * factorial(power + 1))

    def _error(self, i: int, power: int) -> Any:
        """The coefficient of the `power`-th derivative in `L[i]`."""
        residual = combine(self.value("Snew", None, i), {("Snew", i): self.field.one}, -1)
        total = self.field.zero
        for key, weight in residual.items():
            assert isinstance(key, tuple)
            name, j = key
            travel = self.parameters["courant"] if name == "Snew" else 0
            offset = self.centre(j) - self.centre(i) - travel
            total += weight * self.average(offset, self.width(j), power)
        return total

    def expands(self, claim: Expansion) -> bool:
        """Whether the one-step error has the claimed terms on each claimed cell."""
        if claim.cell == "i":
            cells = list(claim.places or self.cells)
        else:
            cells = [FAR if claim.cell == "far" else int(claim.cell)]
        terms = self.evaluate(claim.terms, 0, {}) if claim.terms else {}
        return all(
            self.error(i, power) - terms.get(power, 0) == 0
            for i in cells
            for power in range(claim.remainder)
        )

    def conserves(self) -> bool:
        """Whether each old and new value near the labels drops out of the change of mass."""
        change: Form = {}
        for i in range(self.cells.start - REACH, self.cells.stop + REACH):
            update = combine(self.value("Snew", None, i), {("S", i): self.field.one}, -1)
            change = combine(change, {k: w * self.width(i) for k, w in update.items()}, 1)
        return all(change.get((name, j), 0) == 0 for name in ("S", "Snew") for j in self.cells)

    def holds(self, claim: Claim) -> bool:
        """Whether the claim is true."""
        found = self.expands(claim.expansion) if claim.expansion else self.conserves()
        return found != claim.negated


def main() -> None:
    """Prints `proved` or `refuted` for each claim, and exits with 1 if one is refuted."""
    verdicts = []
    for path in sorted(Path(sys.argv[1]).glob("*.scheme")):
        scheme = read(path)
        settings = {claim.settings for claim in scheme.claims}
        analyses = {setting: Analysis(scheme, setting) for setting in settings}
        for number, claim in enumerate(scheme.claims, start=1):
            verdicts.append(analyses[claim.settings].holds(claim))
            print("proved" if verdicts[-1] else "refuted", path.name, number)
    sys.exit(0 if verdicts and all(verdicts) else 1)


if __name__ == "__main__":
    main()
