"""Reads the command's formulas, which are in the scheme language, into SymPy.

SymPy's own parser would evaluate the text as Python, fail on `lambda`, and take `gamma`, `E`, `I`
and `S` for its own objects. Here every name is a plain symbol, and every number is exact.
"""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from ._command import Error
from ._optional import require

_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?|[-+*/^(),]|[^-+*/^(),\s]+")
_FUNCTIONS = {"sqrt": "sqrt", "cos": "cos", "sin": "sin", "abs": "Abs", "min": "Min", "max": "Max"}


class _Reader:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.sympy = require("sympy", "a formula")
        self.text = text
        self.waiting: list[str] = _TOKEN.findall(text)[::-1]

    def take(self, *signs: str) -> str | None:
        return self.waiting.pop() if self.waiting and self.waiting[-1] in signs else None

    def expect(self, condition: object) -> None:
        if not condition:
            raise Error(f"the formula `{self.text}` cannot be read into SymPy")

    def sum(self) -> Any:
        terms = [self.product(negative=bool(self.take("-")))]
        while sign := self.take("+", "-"):
            terms.append(self.product(negative=sign == "-"))
        return self.sympy.Add(*terms)

    def product(self, negative: bool) -> Any:
        # Multiplied one by one, a number or a sign would be spread over the first sum.
        factors = [-1 if negative else 1, self.power()]
        while sign := self.take("*", "/"):
            factors.append(self.power() if sign == "*" else 1 / self.power())
        return self.sympy.Mul(*factors)

    def power(self) -> Any:
        if self.take("-"):
            return -self.power()
        base = self.atom()
        return base ** self.power() if self.take("^") else base

    def bracketed(self) -> list[Any]:
        parts = [self.sum()]
        while self.take(","):
            parts.append(self.sum())
        self.expect(self.take(")"))
        return parts

    def atom(self) -> Any:
        self.expect(self.waiting and self.waiting[-1] not in "+*/^),")
        token = self.waiting.pop()
        if token == "(":
            parts = self.bracketed()
            self.expect(len(parts) == 1)
            return parts[0]
        if token[0] in "0123456789":
            # `int` refuses very long numbers.
            return self.sympy.Rational(*Decimal(token).as_integer_ratio())
        # The command writes the imaginary unit only before a sine, and no parameter stands there.
        if token == "I" and self.waiting[-3:] == ["(", "sin", "*"]:
            return self.sympy.I
        if self.take("("):
            self.expect(token in _FUNCTIONS)
            return getattr(self.sympy, _FUNCTIONS[token])(*self.bracketed())
        return self.sympy.Symbol(token)


def expression(text: str) -> Any:
    reader = _Reader(text)
    value = reader.sum()
    reader.expect(not reader.waiting)
    return value
