"""Finds the command, and talks to it. The other side is `src/cli/notebook`."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import IO, Any, cast

PROGRAM = "stencilproof.exe" if os.name == "nt" else "stencilproof"


class Error(Exception):
    """A mistake in a scheme or in a question about it. Its message is that of the command line."""

    __module__ = "stencilproof"


class SchemeWarning(UserWarning):
    """A likely slip in a scheme, such as a misspelt name on a labelled line."""

    __module__ = "stencilproof"


def _recorded(distributions: Iterator[metadata.Distribution]) -> list[Path]:
    """The places at which an installer says that it put the command."""
    files = (file for distribution in distributions for file in distribution.files or [])
    return [Path(os.path.normpath(file.locate())) for file in files if file.name == PROGRAM]


@functools.lru_cache(maxsize=None)
def _installed() -> str | None:
    site = Path(__file__).absolute().parent.parent
    # `pip install --target` moves the command into the folder, and records its earlier place.
    places = [site / "bin" / PROGRAM]
    places += _recorded(iter(metadata.distributions(name="stencilproof", path=[str(site)])))
    # An editable install leaves the module in the checkout.
    places += _recorded(iter(metadata.distributions(name="stencilproof")))
    return next((str(place) for place in places if place.is_file()), None)


def program() -> str:
    """The full path of the command."""
    found = os.environ.get("STENCILPROOF_COMMAND") or _installed() or shutil.which(PROGRAM)
    if found is None:
        raise Error(
            "the command `stencilproof` was not found; install the wheel again, "
            "or set STENCILPROOF_COMMAND to the command's path"
        )
    # The command may be started in another folder.
    return str(Path(shutil.which(found) or found).absolute())


class Conversation:
    """The running command. Each side writes one line at a time."""

    def __init__(self, process: subprocess.Popen[bytes], errors: IO[bytes]) -> None:
        self._process = process
        self._errors = errors
        self._input = cast("IO[bytes]", process.stdin)
        self._output = cast("IO[bytes]", process.stdout)

    def send(self, line: str) -> None:
        # If the command has ended, `receive` says why.
        with contextlib.suppress(OSError):
            self._input.write(line.encode(errors="replace") + b"\n")
            self._input.flush()

    def receive(self) -> dict[str, Any]:
        line = self._output.readline()
        if line.endswith(b"\n"):
            return cast("dict[str, Any]", json.loads(line))
        status = self._process.wait()
        self._errors.seek(0)
        message = self._errors.read().decode(errors="replace").rstrip()
        if status == 2 and message.startswith("error: "):
            raise Error(message[len("error: ") :])
        raise Error(f"the command ended with the status {status}, and no answer\n{message}".strip())

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._output.close()
        with contextlib.suppress(OSError):
            self._input.close()


@contextlib.contextmanager
def start(arguments: Sequence[str], folder: Path | None = None) -> Iterator[Conversation]:
    """Starts the command. It is ended with the block, also by an exception or an interrupt."""
    # Jupyter asks every program for colours.
    environment = {name: value for name, value in os.environ.items() if name != "CLICOLOR_FORCE"}
    with tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                [program(), "notebook", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=folder,
                env=environment,
            )
        except (OSError, ValueError) as cause:
            raise Error(f"cannot start the command `stencilproof`: {cause}") from None
        conversation = Conversation(process, errors)
        try:
            yield conversation
        finally:
            conversation.end()
