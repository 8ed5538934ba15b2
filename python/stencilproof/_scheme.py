"""A scheme file, and what can be asked of it."""

from __future__ import annotations

import contextlib
import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._command import Conversation, SchemeWarning, start
from ._optional import require
from ._results import Audit, Claims, RunErrors, Solution, SolverCheck, Sweep, Weights
from ._solver import Mesh, take_steps

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class _Source(NamedTuple):
    """How the command gets at a scheme. A relative path starts from `folder`."""

    arguments: tuple[str, ...] = ()
    text: str | None = None
    folder: Path | None = None


def _flags(**options: object) -> list[str]:
    """`--name=value` for each option that is given, and for each item of a list."""
    flags = []
    for name, value in options.items():
        if isinstance(value, Iterable) and not isinstance(value, str):
            flags += [f"--{name}={item}" for item in value]
        elif value is True:
            flags.append(f"--{name}")
        elif value is not None and value is not False:
            flags.append(f"--{name}={value}")
    return flags


def _warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        text = message[len("warning: ") :] if message.startswith("warning: ") else message
        warnings.warn(text, SchemeWarning, stacklevel=stacklevel + 1)


class SchemeFile:
    """A scheme file that has been read. Make one with `parse`, `open` or `built_in`.

    Each method raises `Error` on bad input, which may show only once the scheme is worked out.
    """

    def __init__(self, source: _Source, known_warnings: Sequence[str] = ()) -> None:
        if not isinstance(source, _Source):
            raise TypeError("make a scheme with SchemeFile.parse, .open or .built_in")
        self._source = source
        answer = self._ask("read")
        self._name: str = answer["name"]
        self._html: str = answer["html"]
        self._warnings: list[str] = answer["warnings"]
        _warn((one for one in self._warnings if one not in known_warnings), stacklevel=3)

    @staticmethod
    def parse(text: str) -> SchemeFile:
        """Reads a scheme from text, which can include built-in schemes only."""
        if not isinstance(text, str):
            raise TypeError("`parse` takes the text of a scheme, and `open` takes a path")
        return SchemeFile(_Source(text=text))

    @staticmethod
    def open(path: str | os.PathLike[str]) -> SchemeFile:
        """Reads a file, and those that it includes. Each question reads them again."""
        folder = None if Path(path).is_absolute() else Path.cwd()
        return SchemeFile(_Source((f"--path={os.fspath(path)}",), folder=folder))

    @staticmethod
    def built_in(name: str) -> SchemeFile:
        """One of the schemes that `stencilproof list` names."""
        return SchemeFile(_Source((f"--built-in={name}",)))

    def set(self, settings: str) -> SchemeFile:
        """The same file under more settings, such as `"alpha = 1/3, period = 41"`."""
        arguments = (*self._source.arguments, f"--set={settings}")
        return SchemeFile(self._source._replace(arguments=arguments), self._warnings)

    def audit(self, *, details: bool = False, theorem: bool = False) -> Audit:
        """Works out everything about the scheme; it needs no claims.

        With `details` the result shows its evidence. With `theorem` it states the strongest
        theorem that can be proved, which takes up to a minute.
        """
        return Audit(self._ask("audit", *_flags(details=bool(details), theorem=bool(theorem))))

    def check(self) -> Claims:
        """Decides the file's claims. A file without one is a mistake."""
        return Claims(self._ask("check"))

    def run(
        self,
        n: int | Iterable[int] | None = None,
        steps: int | None = None,
        *,
        of: str | None = None,
        against: Literal["exact", "corrected"] = "exact",
    ) -> RunErrors:
        """Runs the scheme with `h = 1/n`, for some steps or else to the final time.

        Several `n`, or none, make a refinement study. `of` names a state; else it is the worst.
        """
        return RunErrors(self._ask("run", *_flags(n=n, steps=steps, of=of, against=against)))

    def sweep(self, *vary: str, points: int | None = None, n: Iterable[int] | None = None) -> Sweep:
        """Measures the CFL limit and the global error as one or two parameters vary.

        Each is written as after `--vary`: `"alpha = 0.1, 0.3"` or `"alpha = 0.1..0.9"`.
        """
        if not vary:
            raise TypeError('name the values of a parameter, as in sweep("alpha = 0.1..0.9")')
        return Sweep(self._ask("sweep", *_flags(vary=vary, points=points, n=n)))

    def solve(self) -> Solution:
        """Finds the unknown coefficients that meet the file's `require` lines."""
        return Solution(self._ask("solve"))

    def weights(self) -> Weights:
        """The update of each kind of cell, as exact functions of the parameters."""
        return Weights(self._ask("weights"))

    def matrix(self, n: int) -> NDArray[np.float64]:
        """The matrix of one step on the mesh with `h = 1/n`, at the parameters' values.

        It acts on the states one after another, and then the earlier time levels. Exact data are
        zero. For a semi-discrete scheme it is the matrix `R` of `dS/dt = R S`.
        """
        numpy = require("numpy", "the matrix of a step")
        columns = self._ask("matrix", f"--n={n}")["columns"]
        matrix: NDArray[np.float64] = numpy.zeros((len(columns), len(columns)))
        for column, (rows, values) in enumerate(columns):
            matrix[rows, column] = [float(value) for value in values]
        return matrix

    def check_solver(self, step: Callable[[Mesh, Any], Iterable[Any]]) -> SolverCheck:
        """Compares a solver of your own with the scheme, at the parameters' values.

        `step(mesh, old)` gets a list of the old values, and returns the new ones. With several
        states or time levels it gets a list for each, and returns one for each state.
        """
        with self._start("solver") as command:
            return SolverCheck(take_steps(command, step))

    @contextlib.contextmanager
    def _start(self, *question: str) -> Iterator[Conversation]:
        arguments, text, folder = self._source
        with start([*arguments, *question], folder) as command:
            if text is not None:
                command.send(json.dumps(text, ensure_ascii=False))
            yield command

    def _ask(self, *question: str) -> dict[str, Any]:
        with self._start(*question) as command:
            return command.receive()

    def __repr__(self) -> str:
        return f"SchemeFile({self._name!r})"

    def _repr_html_(self) -> str:
        return self._html


def _check_all(path: str | os.PathLike[str]) -> Claims:
    with start(["check-all", "--", os.fspath(path)]) as command:
        answer = command.receive()
    _warn(answer["warnings"], stacklevel=3)
    return Claims(answer)


def check(path: str | os.PathLike[str]) -> Claims:
    """Decides every claim in a scheme file, or in the scheme files of a folder."""
    return _check_all(path)


def assert_holds(schemes: SchemeFile | str | os.PathLike[str]) -> None:
    """Checks every claim of a scheme, a file or a folder. It is made for one line in a test.

    It raises `AssertionError` if a claim is refuted or undecided, with claimed beside found.
    It raises `Error` if a file has a mistake, or if there is no claim.
    """
    __tracebackhide__ = True  # pytest then shows the test's own line.
    claims = schemes.check() if isinstance(schemes, SchemeFile) else _check_all(schemes)
    if not claims.holds:
        raise AssertionError("".join(f"\n{claim}" for claim in claims if not claim.holds))
