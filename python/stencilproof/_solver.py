"""Takes steps with a Python function. The other side is `src/cli/notebook/solver.rs`."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ._command import Conversation, Error


class Mesh:
    """The mesh on which your solver is to take a step."""

    widths: tuple[float, ...]
    """Each cell's width, from left to right."""
    centres: tuple[float, ...]
    """Each cell's centre. The first cell's left edge is at 0."""
    labels: tuple[int, ...]
    """The `i` by which the scheme file knows each cell. With ends they count from 0."""
    bounded: bool
    """Whether the mesh has two ends. If not, it is periodic."""
    length: float
    """The right edge of the last cell."""
    h: float
    """The width of a full cell."""
    dt: float
    """The time step."""
    lambda_: float
    """The CFL number `u*dt/h`; or with an `equation` line, the parameter `lambda`."""
    u: float
    """The speed; or with an `equation` line, the largest size of a speed."""

    def __init__(self, fields: dict[str, Any], command: Conversation) -> None:
        # All the steps on a mesh share it, so nothing in it can be changed by accident.
        for name, value in fields.items():
            setattr(self, name, tuple(value) if isinstance(value, list) else value)
        self._command: Conversation | None = command

    def exact(self, derivative: int, x: float, t: float, unknown: int = 0) -> float:
        """Boundary data: the exact solution's derivative of this order in `x`.

        `t` counts from the start of the step. In a system, `unknown` counts the `equation` lines
        from 0. The data are zero while weights are compared.
        """
        return self.average(derivative, x, x, t, unknown)

    def average(
        self, derivative: int, left: float, right: float, t: float, unknown: int = 0
    ) -> float:
        """The mean of the same between two places."""
        if self._command is None:
            raise Error("a mesh gives exact data only during a step on it")
        counts = operator.index(unknown), operator.index(derivative)
        self._command.send("? {} {} {} {} {}".format(*counts, float(left), float(right), float(t)))
        value = self._command.receive()["exact"]
        if value is None:
            raise Error(f"there is no derivative {derivative} of the unknown {unknown}")
        return float(value)


def _numbers(new: object, fields: int) -> Iterator[float]:
    if not isinstance(new, Iterable) or isinstance(new, (str, bytes, dict)):
        raise TypeError(f"the solver must return the new values, but it returned {new!r}")
    for item in new:
        if fields > 1 and isinstance(item, Iterable):
            yield from _numbers(item, 1)
        else:
            yield float(item)


def take_steps(command: Conversation, step: Callable[[Mesh, Any], object]) -> dict[str, Any]:
    """Answers each request for a step, and returns the verdict."""
    message = command.receive()
    while "old" in message:
        mesh = Mesh(message.pop("mesh"), command)
        try:
            while "old" in message and "mesh" not in message:
                old = message["old"]
                new = step(mesh, old[0] if len(old) == 1 else old)
                command.send(" ".join(map(repr, _numbers(new, len(old)))))
                message = command.receive()
        finally:
            mesh._command = None
    return message
