"""Runs stencilproof side by side with other tools, and prints the ratios.

docs/performance.md gives the commands.

All sides run on one thread, in turns, and the best of each side's runs counts. stencilproof is
always timed as a whole process, and so is SymPy. Of the others only the loop is timed.
PyClaw and pyro are general solvers, which handle systems, limiters and varying speeds.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent

ENVIRONMENT = {
    "RAYON_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
    # Without these, glibc returns NumPy's temporaries to the system after each use, and the
    # peers are several times slower.
    "MALLOC_TRIM_THRESHOLD_": "1000000000",
    "MALLOC_MMAP_THRESHOLD_": "33554432",
    "MPLBACKEND": "Agg",
}


@dataclass(frozen=True)
class Contest:
    """The same work on both sides. Each function runs it once and returns a rate in `unit`."""

    work: str
    unit: str
    ours: Callable[[], float]
    theirs: Callable[[], float]


def execute(*command: object) -> tuple[float, str]:
    """The seconds that a command takes, and its output. A failure ends the comparison."""
    words = [str(word) for word in command]
    # The peers leave log files where they run.
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        result = subprocess.run(
            words, cwd=folder, env=os.environ | ENVIRONMENT, capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
    if result.returncode != 0:
        sys.exit(f"`{' '.join(words)}` failed:\n{result.stdout}{result.stderr}")
    return seconds, result.stdout


def rate(amount: float, *command: object) -> Callable[[], float]:
    """The rate at which a whole process does this amount of work."""
    return lambda: amount / execute(*command)[0]


def loop_rate(peer: str, size: int, steps: int, unit: float = 1e6) -> Callable[[], float]:
    """The rate of a peer's loop; by default in million cell updates a second."""
    command = (sys.executable, HERE / "solver_loops.py", peer, size, steps)
    return lambda: float(execute(*command)[1].split()[-1]) / unit


def exact_claims(binary: Path) -> Contest:
    """Both sides read the same files, and fail unless they prove every claim."""
    folder = HERE / "schemes"
    texts = [path.read_text(encoding="utf-8") for path in folder.glob("*.scheme")]
    claims = sum(text.count("\nclaim ") for text in texts)
    return Contest(
        f"{claims} exact claims on {len(texts)} schemes",
        "claims/s",
        rate(claims, binary, "check", folder),
        rate(claims, sys.executable, HERE / "sympy_check.py", folder),
    )


def run_on_line(
    binary: Path, work: str, scheme: str, steps: int, peer: str, peer_steps: int
) -> Contest:
    """A built-in scheme against a peer's loop, on the same number of cells."""
    cells = 100_000
    return Contest(
        f"{work}, {cells:,} cells",
        "million updates/s",
        rate(cells * steps / 1e6, binary, "run", scheme, "--n", cells, "--steps", steps),
        loop_rate(peer, cells, peer_steps),
    )


def line(binary: Path) -> Contest:
    """MUSCL-Trap with its cut cell, against Lax-Wendroff on equal cells."""
    return run_on_line(binary, "1d run", "muscl_trap", 20_000, "pyclaw", 500)


def acoustics(binary: Path) -> Contest:
    """Lax-Wendroff on both sides: ours between two walls, and theirs on a ring."""
    scheme = "acoustics_lax_wendroff"
    return run_on_line(binary, "1d acoustics", scheme, 10_000, "pyclaw-acoustics", 300)


def ramp(binary: Path) -> Contest:
    """MUSCL-Trap with its mesh, LU and implicit zone, against MUSCL on a periodic square."""
    n, angle, start = 512, 30, 0.146
    # Only the fluid above the ramp counts. A run goes to T = 0.15 with dt = 0.8 h/2.
    fluid_cells = n * n * (1 - math.tan(math.radians(angle)) * (1 - start) ** 2 / 2)
    steps = round(0.15 * 2 * n / 0.8)
    options = ("--scheme", "muscl", "--angle", angle, "--start", start, "--n", n)
    return Contest(
        f"2d ramp, n = {n}",
        "million updates/s",
        rate(fluid_cells * steps / 1e6, binary, "ramp", *options),
        loop_rate("pyro", n, steps),
    )


def implicit_line(binary: Path) -> Contest:
    """Whole steps of Crank-Nicolson on a ring, against the tridiagonal solve alone."""
    return run_on_line(binary, "implicit 1d run", "crank_nicolson", 1000, "lapack", 1000)


def boundary(binary: Path) -> Contest:
    """The same closure at the same values of lambda. The peer starts from 100 points."""
    verdicts = 100
    claims = [f"claim stable with lambda = {0.1 + 0.8 * k / verdicts:.4f}" for k in range(verdicts)]

    def ours() -> float:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "inflow.scheme"
            path.write_text("\n".join(['include "inverse_lax_wendroff"', *claims]))
            return rate(verdicts, binary, "check", path)()

    theirs = loop_rate("boundaryscheme", 100, verdicts, unit=1)
    return Contest("stability at an inflow", "verdicts/s", ours, theirs)


CONTESTS = {
    "sympy": exact_claims,
    "pyclaw": line,
    "pyclaw-acoustics": acoustics,
    "lapack": implicit_line,
    "pyro": ramp,
    "boundaryscheme": boundary,
}


def main() -> None:
    """Prints a Markdown table, with a row for each peer."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/stencilproof")
    parser.add_argument("--peer", choices=CONTESTS, action="append", help="default: all at hand")
    parser.add_argument("--runs", type=int, default=5, help="runs of each side (default: 5)")
    options = parser.parse_args()
    if not options.binary.is_file():
        parser.error(f"{options.binary} is missing: run `cargo build --release` first")
    if options.runs < 1:
        parser.error("--runs must be at least 1")

    print("| Work | Peer | Unit | stencilproof | The peer | Ratio |\n|---|---|---|--:|--:|--:|")
    at_hand = [peer for peer in CONTESTS if peer != "boundaryscheme" or find_spec(peer)]
    for peer in options.peer or at_hand:
        contest = CONTESTS[peer](options.binary.resolve())
        rates = [(contest.ours(), contest.theirs()) for _ in range(options.runs)]
        ours, theirs = (max(side) for side in zip(*rates, strict=True))
        figures = f"{ours:.1f} | {theirs:.1f} | {ours / theirs:.1f}"
        print(f"| {contest.work} | {peer} | {contest.unit} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
