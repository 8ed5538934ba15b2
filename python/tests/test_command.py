"""How the module finds the command, and that it leaves no process behind."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import pytest

import stencilproof
from stencilproof import Error, Mesh, SchemeFile
from stencilproof._command import program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs links and signals")


@pytest.mark.parametrize("folder", ["bin", "lib/site/bin"])
def test_the_command_is_found_where_it_was_installed(tmp_path: Path, folder: str) -> None:
    site, command = tmp_path / "lib/site", tmp_path / folder / "stencilproof"
    shutil.copytree(Path(stencilproof.__file__).parent, site / "stencilproof")
    information = site / "stencilproof-0.1.0.dist-info"
    information.mkdir()
    (information / "METADATA").write_text("Name: stencilproof\nVersion: 0.1.0\n")
    (information / "RECORD").write_text("../../bin/stencilproof,,\n")
    command.parent.mkdir()
    command.symlink_to(program())
    # With -S, Python has nothing but its standard library.
    script = "import stencilproof as s; print(s.SchemeFile.built_in('fromm').audit().order)"
    arguments = [sys.executable, "-S", "-c", script]
    environment = {"PYTHONPATH": str(site), "PATH": ""}
    assert subprocess.check_output(arguments, env=environment, cwd=tmp_path) == b"2\n"
    command.unlink()
    failed = subprocess.run(arguments, env=environment, cwd=tmp_path, capture_output=True)
    assert b"the command `stencilproof` was not found" in failed.stderr


def test_a_wrong_path_is_a_clear_mistake(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("STENCILPROOF_COMMAND", str(tmp_path / "nothing"))
    with pytest.raises(Error, match=r"cannot start.*nothing"):
        SchemeFile.built_in("upwind")


@pytest.fixture
def children(monkeypatch: pytest.MonkeyPatch) -> list[subprocess.Popen[bytes]]:
    started: list[subprocess.Popen[bytes]] = []
    popen = subprocess.Popen

    def recorded(*arguments: Any, **options: Any) -> subprocess.Popen[bytes]:
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    return started


def test_an_interrupt_ends_the_command(children: list[subprocess.Popen[bytes]]) -> None:
    scheme = SchemeFile.built_in("upwind")
    # A shell may have started the tests with interrupts ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            scheme.run(200_000)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert children[-1].returncode == -signal.SIGKILL


def test_a_command_that_dies_gives_no_verdict(children: list[subprocess.Popen[bytes]]) -> None:
    def step(mesh: Mesh, old: list[float]) -> list[float]:
        children[-1].terminate()
        return old

    with pytest.raises(Error, match="ended with the status -15"):
        SchemeFile.built_in("upwind").check_solver(step)
