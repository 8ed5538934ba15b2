"""Checks what `stencilproof audit --certificate FILE` wrote: python3 check_energy.py FILE

It shows, exactly, that no step with the weights in FILE raises an energy equivalent to the 2-norm.
It does not check that these are the weights of your scheme: compare `far` and `near` with it.
Nor does it check a range of parameters, an order, or weights with two different square roots.
docs/certificate.md gives the format, and docs/proofs.md says why the inequalities below are enough.
"""

import json
import re
import sys
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from pathlib import Path
from typing import Any

Number = tuple[Fraction, Fraction, int]  # (a, b, d) is a + b*sqrt(d)
Variable = tuple[bool, int, str]  # whether it is new, its cell, its component
Sum = dict[Variable, Number]  # it holds no zeros
Json = dict[str, Any]
ZERO, ONE, MINUS = ((Fraction(a), Fraction(0), 0) for a in (0, 1, -1))
LAST = 2**20  # the label of the last cell of a bounded domain


def need(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def plus(x: Number, y: Number, factor: Number = ONE) -> Number:
    """x + factor*y."""
    (a, b, _), (c, e, _), d = y, factor, max(x[2], y[2], factor[2])
    need({x[2], y[2], factor[2]} <= {0, d}, "a square root is not real, or there are two")
    return x[0] + a * c + d * b * e, x[1] + a * e + b * c, d


def minus_inverse(a: Fraction, b: Fraction, d: int) -> Number:
    return a / (d * b * b - a * a), b / (a * a - d * b * b), d


def signed_size(a: Fraction, b: Fraction, d: int) -> Fraction:
    return a * abs(a) + d * b * abs(b) if b else a


def number(text: str) -> Number:
    terms = [term.removesuffix(")").split("*sqrt(") for term in text.split(" + ")]
    parts = [(ZERO[0], Fraction(x), int(*d)) if d else (Fraction(x), ZERO[0], 0) for x, *d in terms]
    need(all(d > 0 or not b for _, b, d in parts), f"{text} has no positive number under its root")
    return reduce(plus, parts)


def variables(text: str, shift: int = 0) -> list[Variable]:
    found = re.findall(r"([^\s'\[]+)('?)\[(-?\d+)\]", text)
    return [(bool(new), int(cell) + shift, name) for name, new, cell in found]


def add(total: Sum, factor: Number, other: Sum) -> Sum:
    for x, weight in other.items():
        total[x] = plus(total.get(x, ZERO), weight, factor)
        if not signed_size(*total[x]):
            del total[x]
    return total


def matrix(*forms: tuple[Number, Json], shift: int = 0) -> dict[Variable, Sum]:
    """Twice the matrix of a weighted sum of quadratic forms."""
    total: dict[Variable, Sum] = {}
    for factor, form in forms:
        for product, weight in form.items():
            x, y = variables(product, shift)
            add(total.setdefault(x, {}), factor, {y: number(weight)})
            add(total.setdefault(y, {}), factor, {x: number(weight)})
    return total


def is_positive(form: dict[Variable, Sum], equations: list[Sum], strictly: bool) -> bool:
    """Puts each equation into the form, and then completes the squares."""
    while equations := [equation for equation in equations if equation]:
        x, equation = max(equations[0]), equations.pop(0)
        value = add({}, minus_inverse(*equation.pop(x)), equation)
        for row in (row for row in [*equations, *form.values()] if x in row):
            add(row, row.pop(x), value)
        row = form.pop(x, {})
        for y, weight in value.items():
            add(form.setdefault(y, {}), weight, row)
    while form:
        x, row = form.popitem()
        pivot = row.pop(x, ZERO)
        if signed_size(*pivot) <= 0 and (strictly or row or signed_size(*pivot)):
            return False
        for y in row:
            add(form[y], plus(ZERO, form[y].pop(x), minus_inverse(*pivot)), row)
    return True


def check(file: Json, links: list[Json], solved: list[str], held: list[str], end: str) -> None:
    """One chain of links: on the whole mesh, or at one end."""

    def system(rows: Json, cell: int = 0) -> list[Sum]:
        sums = [{variables(x, cell)[0]: number(w) for x, w in rows[c].items()} for c in solved]
        return [add({}, ONE, {x: w for x, w in row.items() if x[2] in solved}) for row in sums]

    def leads(link: Json, to: Json, shift: int) -> bool:
        same = matrix((ONE, link["outflow"])) == matrix((ONE, to["inflow"]), shift=shift)
        return same and bool(link["last"] + 1 == to["first"] + shift)

    def reach(link: Json) -> int:
        return int(max([link["last"], *(x[1] for x in matrix((ONE, link["energy"])))]))

    far, first, last = dict(file["far"] or {}), links[0], links[-1]
    near = {int(i): r for i, r in file["near"].items() if not far or system(r) != system(far)}
    near = {i: r for i, r in near.items() if not end or (i > LAST // 2) == (end == "outflow")}
    period = 0 if end else (file["period"] or 0) if near else 1
    upstream = leads(first, first, 1) and all(i > reach(first) for i in near)
    downstream = leads(last, last, 1) and all(i < last["first"] for i in near)
    upstream = first["first"] == 0 and not first["inflow"] if end == "inflow" else upstream
    downstream = last["last"] == LAST and not last["outflow"] if end == "outflow" else downstream
    need(leads(last, first, period) if period else upstream and downstream, "cells are left out")
    need(all(leads(a, b, 0) for a, b in pairwise(links)), "two links differ on a flux")
    block = {i % period if period else i: rows for i, rows in near.items()}
    need(len(block) == len(near), "a cell of the block has two labels")
    for link in links:
        cells, where = range(link["first"], reach(link) + 1), f"from cell {link['first']} on"
        need(link["first"] <= link["last"] and (not end or cells[-1] <= LAST), f"no link {where}")
        energy = matrix((ONE, link["energy"]))
        is_whole = set(energy) == {(False, i, name) for i in cells for name in held}
        need(is_whole and is_positive(energy, [], True), f"the energy {where} is not positive")
        rows = [system(block.get(i % period if period else i, far), i) for i in cells]
        new = {product.replace("[", "'["): weight for product, weight in link["energy"].items()}
        flux = (ONE, link["inflow"]), (MINUS, link["outflow"])
        loss = matrix((ONE, link["energy"]), (MINUS, new), *flux)
        equations = [equation for own in rows for equation in own]
        need(is_positive(loss, equations, False), f"a step can raise the energy {where}")


if __name__ == "__main__":
    try:
        file = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
        states, stages = file["states"], file["stages"]
        for rows in filter(None, [file["far"], *file["near"].values()]):
            read = {x for row in rows.values() for text in row for x in variables(text)}
            names = {name for _, _, name in read} | {*rows}
            need("S" in states and names == {*states, *stages}, "components are left out")
            need(all(new or name not in stages for new, _, name in read), "a stage has no past")
        need(not (file["bounded"] and file["period"]), "a bounded domain has no period")
        for end in ["inflow", "outflow"] if file["bounded"] else [""]:
            check(file, file["energies"][end or "mesh"], states + stages, states, end)
            if stages:
                check(file, file["energies"][f"stages, {end or 'mesh'}"], stages, stages, end)
    except (ArithmeticError, AttributeError, LookupError, OSError, TypeError, ValueError) as error:
        sys.exit(f"refused: {error!r}" if sys.argv[1:] else __doc__)
    allowed = " by more than a factor 1 + O(h)"
    if not file["bounded"]:
        is_line = file["near"] and not file["period"]
        allowed = f" on the endless line, or{allowed} on a periodic mesh" if is_line else ""
    print(f"{sys.argv[1]}: no step raises the energy{allowed}")
