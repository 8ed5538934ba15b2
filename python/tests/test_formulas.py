"""Results as SymPy expressions and as NumPy arrays."""

import sys

import numpy as np
import pytest
import sympy

from stencilproof import Error, SchemeFile
from stencilproof._formulas import expression

UPWIND = "F[i+1/2] = u*S[i]\n"
lam, alpha, h, s_x, s_xx, s_xxx, theta = sympy.symbols("lambda alpha h s_x s_xx s_xxx theta")


def test_errors_are_those_of_the_textbook() -> None:
    errors = SchemeFile.built_in("lax_wendroff").audit().errors()
    assert list(errors) == ["far"]
    assert sympy.expand(errors["far"] + lam * (1 - lam**2) / 6 * h**3 * s_xxx) == 0


def test_errors_are_listed_by_cell() -> None:
    errors = SchemeFile.parse("dx[0] = alpha*h\n" + UPWIND).audit().errors()
    # The centres of the cells -1 and 0 are (1 + alpha) h/2 apart.
    assert sympy.simplify(errors[0] - lam * (1 - (1 + alpha) / (2 * alpha)) * h * s_x) == 0
    assert set(errors) == {0, 1, "far"}


def test_each_state_of_a_system_has_its_errors() -> None:
    audit = SchemeFile.built_in("acoustics_godunov").audit()
    first, second = dict.fromkeys(error["state"] for error in audit.json()["errors"])
    assert audit.errors() == audit.errors(of=first) != audit.errors(of=second)
    with pytest.raises(Error, match="there is no state 'T'"):
        audit.errors(of="T")


def test_a_limiter_has_no_errors_and_no_matrix() -> None:
    scheme = SchemeFile.built_in("flux_bounding_minmod")
    with pytest.raises(Error, match="the scheme is nonlinear"):
        scheme.audit().errors()
    with pytest.raises(Error, match="linear scheme"):
        scheme.matrix(20)


@pytest.mark.parametrize("name", ["gamma", "E", "I", "N", "beta", "def"])
def test_a_parameter_is_a_plain_symbol_whatever_its_name(name: str) -> None:
    text = f"param {name} = 1/4\nF[i+1/2] = u*(S[i] + {name}*(S[i+1] - S[i]))"
    weights, c = SchemeFile.parse(text).weights(), sympy.Symbol(name)
    assert weights.stencil()["S[i+1]"] == -lam * c
    shift = sympy.exp(sympy.I * theta)
    expected = 1 - lam * (1 - 1 / shift) * (1 + c * (shift - 1))
    assert sympy.expand(weights.amplification().rewrite(sympy.exp) - expected) == 0


def test_formulas_are_read_exactly() -> None:
    a, b, s, a_x = sympy.symbols("a b S a_x")
    assert expression("-a^2/b/2*S - (a - b)") == -(a**2) * s / (2 * b) - a + b
    assert expression("0.1*sqrt(3)*h^-1 + 1e-2") == sympy.sqrt(3) / 10 / h + sympy.Rational(1, 100)
    assert expression("a/(1 + b*h)*h^2*a_x*s_x^2") == a * h**2 * a_x * s_x**2 / (1 + b * h)
    assert expression("1" + "0" * 5000) == sympy.Integer(10) ** 5000


@pytest.mark.parametrize("text", ["exit(1)", "a +", "(a", "a)", "a b", "(a, b)", ""])
def test_what_is_no_formula_is_refused(text: str) -> None:
    with pytest.raises(Error, match="cannot be read"):
        expression(text)


def test_an_implicit_stencil_is_given_as_it_stands() -> None:
    weights = SchemeFile.parse("dx[0] = alpha*h\nF[i+1/2] = u*Snew[i]").weights()
    assert weights.stencil(0) == {"S[0]": 1, "Snew[-1]": lam / alpha, "Snew[0]": -lam / alpha}
    expected = 1 / (1 + lam * (1 - sympy.cos(theta) + sympy.I * sympy.sin(theta)))
    assert sympy.simplify(weights.amplification() - expected) == 0
    with pytest.raises(Error, match="no update for the cell 7"):
        weights.stencil(7)


def test_several_equations_must_be_told_apart() -> None:
    weights = SchemeFile.built_in("dg1").weights()
    with pytest.raises(Error, match="'Snew'"):
        weights.stencil()
    assert (
        sympy.expand(sum(w for read, w in weights.stencil(of="Snew").items() if "S" in read)) == 1
    )
    assert weights.amplification().shape == (2, 2)


def test_a_design_gives_lax_wendroff() -> None:
    text = "F[i+1/2] = u*(S[i] + c*(S[i+1] - S[i]))\nunknown c\nrequire L[far] = O(h^3)"
    assert sympy.expand(SchemeFile.parse(text).solve().values()["c"]) == (1 - lam) / 2


def test_the_matrix_is_that_of_the_solved_step() -> None:
    scheme = SchemeFile.parse("dx[0] = h/4\nF[i+1/2] = u*(S[i] + Snew[i])/2")
    widths = np.array([1] * 6 + [1 / 4] + [1] * 6)
    one = np.eye(13)
    half = 0.4 * (one - np.roll(one, 1, axis=0)) / widths[:, None]
    assert np.allclose(
        scheme.matrix(12), np.linalg.solve(one + half, one - half), rtol=0, atol=1e-14
    )


def test_the_matrix_holds_earlier_levels() -> None:
    one = np.eye(10)
    central = np.roll(one, -1, axis=0) - np.roll(one, 1, axis=0)
    expected = np.block([[-0.5 * central, one], [one, 0 * one]])
    assert np.allclose(SchemeFile.built_in("leapfrog").set("lambda = 1/2").matrix(10), expected)


def test_a_semi_discrete_scheme_has_the_matrix_of_its_rates() -> None:
    scheme = SchemeFile.parse("dS/dt[i] = -u*(S[i] - S[i-1])/h")
    assert np.allclose(scheme.matrix(10), -10 * (np.eye(10) - np.roll(np.eye(10), 1, axis=0)))
    with pytest.raises(Error, match="the limit is 2048"):
        scheme.matrix(10**6)


def test_a_missing_package_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    scheme = SchemeFile.parse(UPWIND)
    monkeypatch.setitem(sys.modules, "sympy", None)
    monkeypatch.setitem(sys.modules, "numpy", None)
    with pytest.raises(ImportError, match="pip install sympy"):
        scheme.audit().errors()
    with pytest.raises(ImportError, match="pip install numpy"):
        scheme.matrix(10)


HEAT = "equation s_t = nu*s_xx - k*s\nparam nu = 2\nparam k = 3\ndt = lambda*h^2/nu\n"
HEAT_RATE = "nu*(S[i+1] - 2*S[i] + S[i-1])/h^2 - k*S[i]"


def test_with_diffusion_the_results_hold_the_mesh_width() -> None:
    scheme = SchemeFile.parse(f"{HEAT}Snew[i] = S[i] + dt*({HEAT_RATE})").set("lambda = 1/4")
    nu, k, s_xxxx = sympy.symbols("nu k s_xxxx")
    assert sympy.expand(scheme.weights().stencil()["S[i]"] - (2 - k * h**2 / nu) / 4) == 0
    error = scheme.set("k = 0").audit().errors()["far"]
    assert error == (sympy.Rational(1, 48) - sympy.Rational(1, 32)) * h**4 * s_xxxx

    one = np.eye(10)
    rates = 200 * (np.roll(one, 1, axis=0) - 2 * one + np.roll(one, -1, axis=0)) - 3 * one
    assert np.allclose(scheme.matrix(10), one + rates / 800)
    assert np.allclose(SchemeFile.parse(f"{HEAT}dS/dt[i] = {HEAT_RATE}").matrix(10), rates)


def test_the_errors_of_a_nonlinear_equation_are_products() -> None:
    # Half of h^2 f(s)_xx from the upwind flux, less half of dt^2 s_tt, where s_tt = (s^2 s_x)_x.
    scheme = SchemeFile.parse("equation s_t + (s^2/2)_x = 0\ndt = lambda*h\nF[i+1/2] = S[i]^2/2")
    s = sympy.Symbol("s")
    expected = lam * (s_x**2 + s * s_xx) - lam**2 * (2 * s * s_x**2 + s**2 * s_xx)
    assert sympy.expand(scheme.audit().errors()["far"] - expected * h**2 / 2) == 0
