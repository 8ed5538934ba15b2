"""Python functions against schemes."""

from __future__ import annotations

import numpy as np
import pytest

from stencilproof import Error, Mesh, SchemeFile

UPWIND = "F[i+1/2] = u*S[i]\n"
WITH_INFLOW = "set domain = bounded\n" + UPWIND + "S[-1] = exact(s)[-1/2]"
ACOUSTICS = """
equation p_t + v_x = 0
equation v_t + p_x = 0
dt = lambda*h
Pnew[i] = (P[i-1] + P[i+1])/2 - lambda*(V[i+1] - V[i-1])/2
Vnew[i] = (V[i-1] + V[i+1])/2 - lambda*(P[i+1] - P[i-1])/2
"""


def upwind(mesh: Mesh, old: list[float]) -> list[float]:
    return [s - mesh.u * mesh.dt / mesh.widths[i] * (s - old[i - 1]) for i, s in enumerate(old)]


def test_a_right_solver_agrees_and_has_its_order() -> None:
    found = SchemeFile.parse("dx[0] = 0.9*h\n" + UPWIND).check_solver(upwind)
    assert (found.agrees, found.difference) == (True, None)
    assert found.order == pytest.approx(1, abs=0.05)
    assert [h for h, _ in found.errors] == [1 / 160, 1 / 320, 1 / 640]


def test_a_lambda_with_a_slip_is_told_the_weight() -> None:
    found = SchemeFile.parse("dx[0] = 0.9*h\n" + UPWIND).check_solver(
        lambda mesh, old: old - mesh.lambda_ * (old - np.roll(old, 1))
    )
    assert not found.agrees
    assert "in Snew[0] the weight of S[-1]" in str(found)


def test_a_closure_may_print_and_sees_the_labels(capsys: pytest.CaptureFixture[str]) -> None:
    cut_widths = set()

    def step(mesh: Mesh, old: list[float]) -> list[float]:
        print("a step")
        cut_widths.add(round(mesh.widths[mesh.labels.index(0)] / mesh.h, 12))
        return upwind(mesh, old)

    assert SchemeFile.parse("dx[0] = 0.9*h\n" + UPWIND).check_solver(step).agrees
    assert cut_widths == {0.9}
    assert capsys.readouterr().out.startswith("a step")


@pytest.mark.parametrize(("share", "agrees"), [(0, True), (1, False)])
def test_boundary_data_must_be_taken_at_the_right_time(share: int, agrees: bool) -> None:
    def step(mesh: Mesh, old: list[float]) -> list[float]:
        left = [mesh.exact(0, 0, share * mesh.dt), *old]
        return [s - mesh.lambda_ * (s - left[i]) for i, s in enumerate(old)]

    found = SchemeFile.parse(WITH_INFLOW).check_solver(step)
    assert found.agrees == agrees
    assert agrees or "where and when it takes boundary data" in str(found)


def test_a_system_has_a_list_and_boundary_data_for_each_unknown() -> None:
    ghosts = "".join(
        f"{state}[{cell}] = average({state.lower()})[{cell}]\n"
        for state in "PV"
        for cell in ["-1", "last+1"]
    )

    def step(mesh: Mesh, old: list[list[float]]) -> list[object]:
        p, v = (
            np.r_[
                mesh.average(0, -mesh.h, 0, 0, unknown),
                values,
                mesh.average(0, mesh.length, mesh.length + mesh.h, 0, unknown),
            ]
            for unknown, values in enumerate(old)
        )
        return [(a[2:] + a[:-2] - mesh.lambda_ * (b[2:] - b[:-2])) / 2 for a, b in [(p, v), (v, p)]]

    assert SchemeFile.parse("set domain = bounded" + ACOUSTICS + ghosts).check_solver(step).agrees


def test_an_earlier_level_is_given_and_not_returned() -> None:
    found = SchemeFile.built_in("leapfrog").check_solver(
        lambda mesh, old: old[1] - mesh.lambda_ * (np.roll(old[0], -1) - np.roll(old[0], 1))
    )
    assert found.agrees


def test_an_exception_in_the_solver_reaches_the_caller() -> None:
    with pytest.raises(ZeroDivisionError):
        SchemeFile.parse(UPWIND).check_solver(lambda mesh, old: [1 / s for s in old])


def test_bad_answers_are_named() -> None:
    scheme = SchemeFile.parse(UPWIND)
    assert "39 values for 40 cells" in str(scheme.check_solver(lambda mesh, old: old[1:]))
    assert "not a finite number" in str(scheme.check_solver(lambda _, old: np.nan * np.r_[old]))
    with pytest.raises(TypeError, match="it returned None"):
        scheme.check_solver(lambda mesh, old: None)  # type: ignore[arg-type, return-value]
    with pytest.raises(Error, match="of the unknown 1"):
        scheme.check_solver(lambda mesh, old: [mesh.exact(0, 0, 0, unknown=1)])
    with pytest.raises(Error, match="set method = ssprk3"):
        SchemeFile.parse("dS/dt[i] = -u*(S[i] - S[i-1])/h").check_solver(upwind)


def test_a_mesh_that_was_kept_gives_no_data() -> None:
    kept = []

    def step(mesh: Mesh, old: list[float]) -> list[float]:
        kept.append(mesh)
        return old

    SchemeFile.parse(WITH_INFLOW).check_solver(step)
    with pytest.raises(Error, match="only during a step"):
        kept[0].exact(0, 0, 0)
