"""Times the loop of a peer, and prints its cell updates or its verdicts a second.

Imports, set-up and a first step are left out of the time. PyClaw and pyro run their unlimited
second-order scheme on a uniform periodic mesh, with no output. Each result is checked, so that
a loop that did no work cannot pass for a fast one.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

COURANT = 0.8


def _seconds(step: Callable[[], object], steps: int) -> float:
    step()
    start = time.perf_counter()
    for _ in range(steps):
        step()
    return time.perf_counter() - start


def _confirm(found: NDArray[np.float64], exact: Callable[[float], object], end: float) -> None:
    error, motion = (np.abs(found - np.asarray(exact(t))).max() for t in (end, 0.0))
    if not error < motion / 100:
        sys.exit(f"the peer's solution is off by {error:.1e}, and has moved by {motion:.1e}")


def pyclaw_rate(problem: str, data: dict[str, float], cells: int, steps: int) -> float:
    """PyClaw's classic solver with its Fortran kernels, on a sine wave in every unknown."""
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver1D(getattr(riemann, problem))
    solver.kernel_language = "Fortran"
    solver.limiters = 0
    solver.bc_lower[0] = solver.bc_upper[0] = pyclaw.BC.periodic
    solver.dt_variable = False
    solver.dt = solver.dt_initial = COURANT / cells

    domain = pyclaw.Domain(pyclaw.Dimension(0.0, 1.0, cells, name="x"))
    state = pyclaw.State(domain, solver.num_eqn)
    state.problem_data.update(data)

    def exact(t: float) -> object:
        return np.sin(2 * np.pi * (state.grid.x.centers - t))

    state.q[:, :] = exact(0.0)
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    seconds = _seconds(lambda: solver.evolve_to_time(solution), steps)
    _confirm(state.q, exact, solution.t)
    return cells * steps / seconds


def pyro_rate(n: int, steps: int) -> float:
    """pyro's unsplit advection solver on n by n cells."""
    from pyro import Pyro

    run = Pyro("advection")
    settings = {
        "mesh.nx": n,
        "mesh.ny": n,
        "advection.limiter": 0,
        "driver.cfl": COURANT,
        "particles.do_particles": 0,
    }
    run.initialize_problem("smooth", inputs_dict=settings)
    data = run.sim.cc_data

    def exact(t: float) -> object:
        x, y = ((centres.v() - t) % 1 - 0.5 for centres in (data.grid.x2d, data.grid.y2d))
        return 1 + np.exp(-60 * (x**2 + y**2))

    seconds = _seconds(run.single_step, steps)
    _confirm(np.asarray(data.get_var("density").v()), exact, data.t)
    return n * n * steps / seconds


def lapack_rate(cells: int, steps: int) -> float:
    """LAPACK's tridiagonal solve, factored once, on Crank-Nicolson's matrix without its corners."""
    from scipy.linalg import lapack

    above = np.full(cells - 1, COURANT / 4)
    *factors, _ = lapack.dgttrf(-above, np.ones(cells), above)
    values = np.sin(2 * np.pi * np.arange(cells) / cells)

    def solve() -> None:
        lapack.dgttrs(*factors, values, overwrite_b=True)

    seconds = _seconds(solve, steps)
    before = values.copy()
    solve()
    difference = np.append(values[1:], 0) - np.append(0, values[:-1])
    if np.abs(values + COURANT / 4 * difference - before).max() > 1e-12:
        sys.exit("the peer's solve leaves a residual")
    return cells * steps / seconds


def boundaryscheme_rate(points: int, verdicts: int) -> float:
    """Verdicts a second on Beam-Warming with an inverse Lax-Wendroff inflow, for lambda below 1."""
    from boundaryscheme.boundaries import SILW
    from boundaryscheme.complex_winding_number import Indice
    from boundaryscheme.schemes import BeamWarming

    def decide() -> None:
        for k in range(verdicts):
            scheme = BeamWarming(0.1 + 0.8 * k / verdicts, SILW(2, 3))
            if Indice(scheme.detKL(points, True)[1]) != scheme.r:
                sys.exit(f"the peer finds an unstable mode at lambda = {scheme.lamb}")

    return verdicts / _seconds(decide, 1)


RATES: dict[str, Callable[[int, int], float]] = {
    "pyclaw": partial(pyclaw_rate, "advection_1D", {"u": 1.0}),
    "pyclaw-acoustics": partial(
        pyclaw_rate, "acoustics_1D", {"rho": 1.0, "bulk": 1.0, "zz": 1.0, "cc": 1.0}
    ),
    "pyro": pyro_rate,
    "lapack": lapack_rate,
    "boundaryscheme": boundaryscheme_rate,
}

if __name__ == "__main__":
    peer, size, count = sys.argv[1:]
    print(RATES[peer](int(size), int(count)))
