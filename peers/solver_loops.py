"""Times the stepping loop of a peer's solver, and prints its cell updates a second.

Imports, set-up and a first step are left out of the time. Both peers run their unlimited
second-order scheme on a uniform periodic mesh, with no output. Each result is held against the
exact solution, so that a loop that did no work cannot pass for a fast one.
"""

import sys
import time
from collections.abc import Callable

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


def pyclaw_rate(cells: int, steps: int) -> float:
    """PyClaw's classic solver with its Fortran kernels, in one dimension."""
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver1D(riemann.advection_1D)
    solver.kernel_language = "Fortran"
    solver.limiters = 0
    solver.bc_lower[0] = solver.bc_upper[0] = pyclaw.BC.periodic
    solver.dt_variable = False
    solver.dt = solver.dt_initial = COURANT / cells

    domain = pyclaw.Domain(pyclaw.Dimension(0.0, 1.0, cells, name="x"))
    state = pyclaw.State(domain, solver.num_eqn)
    state.problem_data["u"] = 1.0

    def exact(t: float) -> object:
        return np.sin(2 * np.pi * (state.grid.x.centers - t))

    state.q[0, :] = exact(0.0)
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    seconds = _seconds(lambda: solver.evolve_to_time(solution), steps)
    _confirm(state.q[0], exact, solution.t)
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


if __name__ == "__main__":
    peer, size, count = sys.argv[1:]
    print({"pyclaw": pyclaw_rate, "pyro": pyro_rate}[peer](int(size), int(count)))
