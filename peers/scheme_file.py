"""Reads the part of the scheme language that `schemes/` uses, with Python's own parser."""

import ast
import re
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

DEFINITION = re.compile(r"(\w+)(?:\((\w+)\))?(?:\[(.+?)\])?\s*=(.+?)(?:for i in (\S+))?")
CLAIM = re.compile(r'claim\s+(?:".*?"\s+)?(not\s+)?(.+?)(?:for i in (\S+))?\s*(?:with (.+))?')
EXPANSION = re.compile(r"L\[(.+?)\]\s*=\s*(?:(.+)\+)?\s*O\(h\^(\d+)\)")
PREDEFINED = [
    "Snew[i] = S[i] - dt/dx[i]*(F[i+1/2] - F[i-1/2])",
    "dx[i] = h",
    "dt = courant",
    "h = 1",
    "u = 1",
]


@dataclass(frozen=True)
class Definition:
    """One line such as `slope(q)[i] = ...`. `places` is None if it holds everywhere."""

    argument: str | None
    places: range | None
    body: ast.expr


@dataclass(frozen=True)
class Expansion:
    """`L[cell] = terms + O(h^remainder)`, where `cell` is a label, `i` or `far`."""

    cell: str
    places: range | None
    terms: ast.expr | None
    remainder: int


@dataclass(frozen=True)
class Claim:
    """An expansion, or `conservative` if there is none."""

    negated: bool
    expansion: Expansion | None
    settings: tuple[tuple[str, str], ...]


@dataclass
class Scheme:
    """The definitions of each name in the order of their lines, the symbols and the claims."""

    definitions: dict[str, list[Definition]] = field(default_factory=dict)
    parameters: list[str] = field(default_factory=lambda: ["alpha", "courant"])
    claims: list[Claim] = field(default_factory=list)


def expression(text: str) -> ast.expr:
    """A formula's syntax tree."""
    return ast.parse(text.strip().replace("^", "**"), mode="eval").body


def _places(text: str | None) -> range | None:
    if text is None:
        return None
    first, last = text.split("..")
    return range(int(first), int(last) + 1)


def _match(pattern: re.Pattern[str], text: str) -> re.Match[str]:
    found = pattern.fullmatch(text.strip())
    if found is None:
        raise ValueError(f"this script cannot read `{text}`")
    return found


def _definition(line: str) -> tuple[str, Definition]:
    name, argument, index, body, span = _match(DEFINITION, line).groups()
    places = _places(span)
    if index and "i" not in index:
        label = Fraction(index) // 1
        places = range(label, label + 1)
    return name, Definition(argument, places, expression(body))


def _claim(line: str) -> Claim:
    negated, statement, span, settings = _match(CLAIM, line).groups()
    expansion = None
    if statement.strip() != "conservative":
        cell, terms, remainder = _match(EXPANSION, statement).groups()
        claimed = expression(terms) if terms else None
        expansion = Expansion(cell, _places(span), claimed, int(remainder))
    return Claim(bool(negated), expansion, tuple(re.findall(r"(\w+) = ([^,]+)", settings or "")))


def _read_into(scheme: Scheme, path: Path, with_claims: bool) -> None:
    # `lambda` is a keyword in Python.
    text = re.sub(r"#.*", "", path.read_text(encoding="utf-8")).replace("lambda", "courant")
    for line in re.sub(r"\n +", " ", text).splitlines():
        match line.split():
            case [] | ["title" | "source" | "note" | "assume" | "unknown" | "require", *_]:
                pass
            case ["include", name]:
                _read_into(scheme, path.parent / name.strip('"'), with_claims=False)
            case ["param", name, *_]:
                scheme.parameters.append(name)
            case ["claim", *_]:
                if with_claims:
                    scheme.claims.append(_claim(line))
            case _:
                name, definition = _definition(line)
                scheme.definitions.setdefault(name, []).append(definition)


def read(path: Path) -> Scheme:
    """The scheme of a file, with all that it includes."""
    scheme = Scheme()
    for name, definition in map(_definition, PREDEFINED):
        scheme.definitions[name] = [definition]
    _read_into(scheme, path, with_claims=True)
    return scheme
