"""The tests need the command: an installed wheel, or its path in STENCILPROOF_COMMAND."""

import subprocess
from pathlib import Path
from typing import Callable

import pytest

from stencilproof._command import program

CommandLine = Callable[..., "subprocess.CompletedProcess[str]"]


@pytest.fixture
def command_line(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> CommandLine:
    """Runs the command as a user would, in an empty folder that is the test's folder too."""
    path = program()
    monkeypatch.setenv("STENCILPROOF_COMMAND", path)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: subprocess.run(
        [path, *arguments], capture_output=True, encoding="utf-8", check=False
    )
