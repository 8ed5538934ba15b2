"""What a scheme answers. Expected values are from the textbook theory, or worked out here."""

import json
import math
from pathlib import Path

import pytest
from conftest import CommandLine

import stencilproof
from stencilproof import Error, SchemeFile, SchemeWarning

UPWIND = "F[i+1/2] = u*S[i]\n"
DESIGN = "F[i+1/2] = u*(S[i] + c*(S[i+1] - S[i]))\nunknown c\n"


def test_an_audit_has_the_findings_of_the_library() -> None:
    audit = SchemeFile.built_in("h_box").set("alpha = 1/3").audit()
    assert (audit.order, audit.converges_at_order, audit.l1_order) == (2, 2, 2)
    assert (audit.stable, audit.proved_stable, audit.agrees) == (True, True, True)
    assert (audit.conservative, audit.monotone) == (True, False)
    assert audit.measured_order == pytest.approx(2, abs=0.05)
    assert "converges at order 2" in audit.conclusion


def test_an_unstable_scheme_has_an_order_but_does_not_converge() -> None:
    upwind = SchemeFile.parse(UPWIND)
    audit = upwind.set("lambda = 1.1").audit()
    assert (audit.order, audit.stable, audit.converges_at_order) == (1, False, None)
    assert upwind.audit().converges_at_order == 1


def test_results_are_those_of_the_command_line(command_line: CommandLine) -> None:
    scheme = SchemeFile.built_in("lax_wendroff").set("lambda = 1/2")
    for result, question in [
        (scheme.audit(), "audit"),
        (scheme.audit(details=True), "audit --details"),
        (scheme.weights(), "weights"),
        (scheme.run([20, 40], 3), "run --n 20,40 --steps 3"),
        (scheme.sweep("lambda = 0.3, 0.6", n=[20, 40]), "sweep --vary lambda=0.3,0.6 --n 20,40"),
    ]:
        arguments = [*question.split(), "lax_wendroff", "--set", "lambda = 1/2"]
        assert f"{result}\n" == command_line(*arguments).stdout
        assert result.json() == json.loads(command_line(*arguments, "--format", "json").stdout)


def test_a_theorem_comes_with_the_claim_that_proves_it_again() -> None:
    audit = SchemeFile.parse(UPWIND).audit(theorem=True)
    assert "Theorem." in str(audit)
    stencilproof.assert_holds(SchemeFile.parse(UPWIND + audit.json()["theorem"]["claim"]))


def test_each_claim_has_its_verdict() -> None:
    claims = SchemeFile.parse(
        UPWIND + 'claim "mass" conservative\nclaim measured order 1\nclaim order 2'
    ).check()
    assert [claim.verdict for claim in claims] == ["proved", "measured", "refuted"]
    assert [claim.holds for claim in claims] == [True, True, False]
    assert (claims[0].label, claims[0].statement, claims[0].line) == ("mass", "conservative", 2)
    assert not claims.holds


def test_assert_holds_names_what_fails_in_a_folder(tmp_path: Path) -> None:
    (tmp_path / "good.scheme").write_text(UPWIND + "claim conservative")
    stencilproof.assert_holds(tmp_path)
    (tmp_path / "bad.scheme").write_text(UPWIND + "claim L[far] = lambda/2*h^2*s_xx + O(h^3)")
    with pytest.raises(AssertionError, match=r"(?s)refuted.*found:.*bad\.scheme:2") as failure:
        stencilproof.assert_holds(tmp_path)
    assert "conservative" not in str(failure.value)
    files = [Path(claim.file).name for claim in stencilproof.check(tmp_path)]
    assert files == ["bad.scheme", "good.scheme"]


def test_assert_holds_does_not_pass_without_a_claim(tmp_path: Path) -> None:
    with pytest.raises(Error, match="there is no claim"):
        stencilproof.assert_holds(SchemeFile.parse(UPWIND))
    with pytest.raises(Error, match=r"there is no \.scheme file"):
        stencilproof.assert_holds(tmp_path)


def test_a_run_has_the_error_of_the_modified_equation() -> None:
    # Upwind damps a sine by 2 pi^2 h (1 - lambda) in one crossing.
    errors = SchemeFile.parse(UPWIND).run(320)
    assert (errors.h, errors.steps, errors.order) == (1 / 320, 400, None)
    assert errors.linf == pytest.approx(2 * math.pi**2 * 0.2 / 320, rel=0.01)
    assert errors.l1 == pytest.approx(errors.linf * 2 / math.pi, rel=0.01)
    assert SchemeFile.parse(UPWIND).run([320, 80, 160]).linf == errors.linf
    assert SchemeFile.parse(UPWIND).run().order == pytest.approx(1, abs=0.02)


def test_a_run_that_blows_up_has_infinite_errors() -> None:
    errors = SchemeFile.built_in("small_cell_problem").run()
    assert (errors.linf, errors.order) == (math.inf, None)


def test_a_sweep_finds_the_limit_of_the_small_cell() -> None:
    # The cut cell's own weight is 1 - lambda/alpha.
    rows = SchemeFile.parse("dx[0] = alpha*h\n" + UPWIND).sweep("alpha = 0.1..0.3", points=2).rows
    assert [(row["alpha"], row["stable_to"]) for row in rows] == [(0.1, 0.2), (0.3, 0.6)]
    assert (rows[0]["to_is_limit"], rows[0]["linf"], rows[0]["n"]) == (True, math.inf, 320)


def test_a_solution_can_be_added_to_its_file() -> None:
    design = DESIGN + "require L[far] = O(h^3)\n"
    solution = SchemeFile.parse(design).solve()
    assert (solution.solved, solution.free) == (True, [])
    assert SchemeFile.parse(design + str(solution)).audit().order == 2


def test_requirements_that_conflict_give_no_values() -> None:
    solution = SchemeFile.parse(DESIGN + "require L[far] = O(h^4)").solve()
    assert not solution.solved
    with pytest.raises(Error, match="these conditions conflict"):
        solution.values()


@pytest.mark.parametrize(
    "text", ["F[i+1/2] = u*T[i]", "F[i+1/2] = u*(S[i]", "F[i+1/2] = S[i]", 'include "nothing"', ""]
)
def test_a_mistake_has_the_message_of_the_command_line(
    command_line: CommandLine, monkeypatch: pytest.MonkeyPatch, text: str
) -> None:
    Path("my.scheme").write_text(text)
    expected = command_line("audit", "my.scheme").stderr
    monkeypatch.setenv("CLICOLOR_FORCE", "1")
    with pytest.raises(Error) as mistake:
        SchemeFile.open("my.scheme").audit()
    assert f"error: {mistake.value}\n" == expected


def test_a_mistake_shows_as_soon_as_the_text_is_read() -> None:
    with pytest.raises(Error, match="<text>:1"):
        SchemeFile.parse("F[i+1/2] = u*(S[i]")
    with pytest.raises(Error, match="did you mean `upwind`"):
        SchemeFile.built_in("upwnd")
    with pytest.raises(Error, match="--set"):
        SchemeFile.parse(UPWIND).set("lambda = = 1")
    with pytest.raises(Error, match="given twice"):
        SchemeFile.parse(UPWIND).run([20, 20])


def test_a_path_and_a_built_in_name_are_never_confused(command_line: CommandLine) -> None:
    with pytest.raises(Error, match="no such file"):
        SchemeFile.open("lax_wendroff")
    for name in ["lax_wendroff", "--help"]:
        Path(name).write_text(UPWIND)
        assert SchemeFile.open(name).audit().order == 1
    assert SchemeFile.built_in("lax_wendroff").audit().order == 2


def test_a_file_keeps_its_includes_when_the_folder_changes(
    command_line: CommandLine, monkeypatch: pytest.MonkeyPatch
) -> None:
    Path("sub").mkdir()
    Path("flux.scheme").write_text(UPWIND)
    Path("my.scheme").write_text('include "flux.scheme"')
    scheme = SchemeFile.open("my.scheme")
    monkeypatch.chdir("sub")
    assert scheme.audit().order == 1


def test_a_warning_is_given_once_and_at_the_callers_line() -> None:
    with pytest.warns(SchemeWarning, match="`G0`") as warned:
        SchemeFile.parse(UPWIND + "G0[1/2] = u*S[1]").set("lambda = 1/2").audit()
    assert [warning.filename for warning in warned] == [__file__]
