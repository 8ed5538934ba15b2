"""Checks what `stencilproof audit --certificate FILE` wrote: python3 check_energy.py FILE

It shows, exactly, that no step with the weights in FILE raises an energy equivalent to the 2-norm.
If FILE is semi-discrete, it shows that the differential equations do not raise it. If FILE also has
a Runge-Kutta method, it checks the premises under which that method's steps are then stable.
It does not check that these are the weights of your scheme: compare `far`, `near` and `method`.
Nor does it check a range of parameters, an order, or weights with two different square roots.
docs/certificate.md gives the format, and docs/proofs.md says why the inequalities below are enough.
"""

import json
import re
import sys
from fractions import Fraction
from functools import reduce
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

Number = tuple[Fraction, Fraction, int]  # (a, b, d) is a + b*sqrt(d)
Variable = tuple[bool, int, str]  # whether it is new, its cell, its component
Sum = dict[Variable, Number]  # it holds no zeros
Polynomial = list[Number]  # from the constant up
Json = dict[str, Any]
ZERO, ONE, TWO, MINUS = ((Fraction(a), Fraction(0), 0) for a in (0, 1, 2, -1))
LAST = 2**20  # the label of the last cell of a bounded domain


def need(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def plus(x: Number, y: Number, factor: Number = ONE) -> Number:
    """x + factor*y."""
    (a, b, _), (c, e, _), d = y, factor, max(x[2], y[2], factor[2])
    need({x[2], y[2], factor[2]} <= {0, d}, "a square root is not real, or there are two")
    return x[0] + a * c + d * b * e, x[1] + a * e + b * c, d


def times(x: Number, y: Number) -> Number:
    return plus(ZERO, x, y)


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
        for pair, weight in form.items():
            x, y = variables(pair, shift)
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


def combine(p: Polynomial, q: Polynomial, factor: Number = ONE) -> Polynomial:
    """p + factor*q, with no leading zeros."""
    total = [plus(x, y, factor) for x, y in zip_longest(p, q, fillvalue=ZERO)]
    while total and not signed_size(*total[-1]):
        total.pop()
    return total


def product(p: Polynomial, q: Polynomial) -> Polynomial:
    total: Polynomial = []
    for power, factor in enumerate(q):
        total = combine(total, [ZERO] * power + p, factor)
    return total


def is_never_negative(p: Polynomial) -> bool:
    """Whether p(t) >= 0 for all t > 0: it ends positive, and has no root of odd multiplicity."""
    if p and signed_size(*p[-1]) < 0:
        return False
    odd_roots, sign = 0, 1
    while len(p) > 1:
        # Sturm's chain counts the distinct roots. It ends in a polynomial with the multiple ones.
        chain = [p, [times(x, number(str(power))) for power, x in enumerate(p)][1:]]
        while chain[-1]:
            rest, divisor = chain[-2:]
            while len(rest) >= len(divisor):
                factor = times(rest[-1], minus_inverse(*divisor[-1]))
                rest = combine(rest, [ZERO] * (len(rest) - len(divisor)) + divisor, factor)
            chain.append(combine([], rest, MINUS))
        signs = [[signed_size(*x) > 0 for x in q if signed_size(*x)] for q in chain[:-1]]
        changes_at_zero = sum(a[0] != b[0] for a, b in pairwise(signs))
        changes_at_infinity = sum(a[-1] != b[-1] for a, b in pairwise(signs))
        odd_roots += sign * (changes_at_zero - changes_at_infinity)
        p, sign = chain[-2], -sign
    return odd_roots == 0


def has_roots_on_right(q: Polynomial) -> bool:
    """Routh's test on q(-z), where q(0) = 1."""
    row = [times(x, MINUS) if power % 2 else x for power, x in enumerate(combine([], q))]
    while len(row) > 1:
        if signed_size(*row[1]) <= 0:
            return False
        factor = times(row[0], minus_inverse(*row[1]))
        for k in range(2, len(row) - 1, 2):
            row[k] = plus(row[k], row[k + 1], factor)
        del row[0]
    return True


def check_method(method: Json) -> None:
    """|P/Q| <= 1 on the left half-plane, or on its part within the radius: so on its boundary."""
    p, q = ([number(x) for x in method[part]] for part in ("numerator", "denominator"))
    need(p[0] == q[0] == ONE, "the stability function is not 1 at 0")
    need(has_roots_on_right(q), "the method has a pole in the left half-plane")

    def squared_modulus(f: Polynomial, x: Polynomial, y: Polynomial, w: Polynomial) -> Polynomial:
        """Of f((x + iy)/w), times a power of w that is the same for P and Q."""
        real: Polynomial = []
        imaginary: Polynomial = []
        power = [ONE]
        for coefficient in reversed(f + [ZERO] * (max(len(p), len(q)) - len(f))):
            real, imaginary = (
                combine(product(real, x), product(imaginary, y), MINUS),
                combine(product(real, y), product(imaginary, x)),
            )
            real, power = combine(real, power, coefficient), product(power, w)
        return combine(product(real, real), product(imaginary, imaginary))

    # Each curve is z = (x + iy)/w, with polynomials in t > 0.
    curves: list[list[Polynomial]] = [[[], [ZERO, ONE], [ONE]]]
    if method["radius"] is not None:
        radius = number(method["radius"])
        need(signed_size(*radius) > 0, "the radius is not positive")
        minus = times(radius, MINUS)
        segment = [[], [ZERO, radius], [ONE, ONE]]
        arc = [[ZERO, times(minus, TWO)], [radius, ZERO, minus], [ONE, ZERO, ONE]]
        curves = [segment, arc]
    for curve in curves:
        margin = combine(squared_modulus(q, *curve), squared_modulus(p, *curve), MINUS)
        need(is_never_negative(margin), "the method is not stable on all of its region")


def loss_of(energy: Json, old: Number, mixed: Number, new: Number) -> list[tuple[Number, Json]]:
    """The forms in old*E(X) + 2*mixed*E(X, X') + new*E(X')."""

    def primed(*marks: str) -> Json:
        """The energy, with these marks on the two factors of each product."""
        return {
            " ".join(
                x.replace("[", mark + "[") for x, mark in zip(pair.split(), marks, strict=True)
            ): w
            for pair, w in energy.items()
        }

    return [
        (old, energy),
        (mixed, primed("", "'")),
        (mixed, primed("'", "")),
        (new, primed("'", "'")),
    ]


def check(file: Json, group: str, end: str, balance: list[Number], flux: str = "") -> None:
    """One chain of links, on the whole mesh or at one end, with the fluxes of this prefix."""
    links = file["energies"][group + (end or "mesh")]
    held = file["stages"] if group else file["states"]
    solved = file["stages"] if group else file["states"] + file["stages"]
    inflow, outflow = flux + "inflow", flux + "outflow"

    def system(rows: Json, cell: int = 0) -> list[Sum]:
        sums = [{variables(x, cell)[0]: number(w) for x, w in rows[c].items()} for c in solved]
        return [add({}, ONE, {x: w for x, w in row.items() if x[2] in solved}) for row in sums]

    def leads(link: Json, to: Json, shift: int) -> bool:
        same = matrix((ONE, link[outflow])) == matrix((ONE, to[inflow]), shift=shift)
        return same and bool(link["last"] + 1 == to["first"] + shift)

    def reach(link: Json) -> int:
        return int(max([link["last"], *(x[1] for x in matrix((ONE, link["energy"])))]))

    far, first, last = dict(file["far"] or {}), links[0], links[-1]
    near = {int(i): r for i, r in file["near"].items() if not far or system(r) != system(far)}
    near = {i: r for i, r in near.items() if not end or (i > LAST // 2) == (end == "outflow")}
    period = 0 if end else (file["period"] or 0) if near else 1
    upstream = leads(first, first, 1) and all(i > reach(first) for i in near)
    downstream = leads(last, last, 1) and all(i < last["first"] for i in near)
    upstream = first["first"] == 0 and not first[inflow] if end == "inflow" else upstream
    downstream = last["last"] == LAST and not last[outflow] if end == "outflow" else downstream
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
        fluxes = (ONE, link[inflow]), (MINUS, link[outflow])
        loss = matrix(*loss_of(link["energy"], *balance), *fluxes)
        equations = [equation for own in rows for equation in own]
        fault = "the norm can pass the radius" if flux else "a step can raise the energy"
        need(is_positive(loss, equations, False), f"{fault} {where}")


def check_file(file: Json) -> str:
    """Returns what was shown."""
    states, stages = file["states"], file["stages"]
    is_rate, method = file.get("semi_discrete"), file.get("method")
    for rows in filter(None, [file["far"], *file["near"].values()]):
        read = {x for row in rows.values() for text in row for x in variables(text)}
        names = {name for _, _, name in read} | {*rows}
        need(states and names == {*states, *stages}, "components are left out")
        need(all(new or name not in stages for new, _, name in read), "a stage has no past")
        for own, row in rows.items() if is_rate else []:
            weights = {variables(text)[0]: number(weight) for text, weight in row.items()}
            new = {x: weight for x, weight in weights.items() if x[0] and x[2] in states}
            need(new == ({(True, 0, own): MINUS} if own in states else {}), "a rate is implicit")
    need(not (file["bounded"] and file["period"]), "a bounded domain has no period")
    need(is_rate or not method, "a method needs a semi-discrete scheme")
    if method:
        check_method(method)

    of_step = [ONE, ZERO, MINUS]  # E(X) - E(X')
    of_rate = [TWO, MINUS, ZERO]  # -2 E(X, X' - X), where X' - X is dt times the rate
    radius = number(method["radius"]) if method and method["radius"] is not None else None
    for end in ["inflow", "outflow"] if file["bounded"] else [""]:
        check(file, "", end, of_rate if is_rate else of_step)
        if radius:
            of_norm = [plus(MINUS, radius, radius), ONE, MINUS]  # radius^2 E(X) - E(X' - X)
            check(file, "", end, of_norm, "norm_")
        if stages:
            check(file, "stages, ", end, of_step)

    allowed = " by more than a factor 1 + O(h)"
    if not file["bounded"]:
        is_line = file["near"] and not file["period"]
        allowed = f" on the endless line, or{allowed} on a periodic mesh" if is_line else ""
    if not is_rate or (method and not radius):
        return f"no step raises the energy{allowed}"
    bounded = ", and so the method's steps are stable" if method else ""
    return f"the semi-discrete scheme does not raise the energy{allowed}{bounded}"


if __name__ == "__main__":
    try:
        shown = check_file(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")))
    except (ArithmeticError, AttributeError, LookupError, OSError, TypeError, ValueError) as error:
        sys.exit(f"refused: {error!r}" if sys.argv[1:] else __doc__)
    print(f"{sys.argv[1]}: {shown}")
