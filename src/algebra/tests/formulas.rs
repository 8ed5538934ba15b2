use super::*;

#[test]
fn formulas_are_factored_as_in_a_paper() {
    let [a, l, m] = symbols();
    let formula = over(&l * &l - &l * &l * &l, n(4)).formula(&names());
    let latex = r"\frac{\lambda^{2} (1 - \lambda)}{4}";
    assert_eq!(formula, Formula::new("λ²(1 − λ)/4", latex, "lambda^2*(1 - lambda)/4"));
    let cases = [
        (n(0), "0"),
        (Fraction::ratio(-1, 6), "−1/6"),
        (&l - n(1), "λ − 1"),
        (-&l - n(1), "−(1 + λ)"),
        (over(&l * &l - n(1), n(2) * &l), "−(1 − λ)(1 + λ)/(2λ)"),
        (over(&m * (&l - &a), power(n(1) + &a, 2)), "μ(λ − α)/(1 + α)²"),
        (over(n(3), &a * (&a * &a + n(2) * &a + n(5))), "3/(α(5 + 2α + α²))"),
        (Fraction::symbol(Symbol(3)) * &l * n(2), "2λ·c1"),
    ];
    for (function, plain) in cases {
        assert_eq!(function.formula(&names()).plain, plain);
    }
}

#[test]
fn terms_are_joined_with_the_right_brackets_and_signs() {
    let [_, l, _] = symbols();
    let term = |f: Fraction| f.formula(&names()).times("h", "h", "h");
    let sum = Formula::sum([n(1) - &l, n(-1), n(0), over(-&l, n(2)), n(1)].map(term));
    assert_eq!(sum.plain, "(1 − λ) h − h − λ/2 · h + h");
    assert_eq!(sum.source, "(1 - lambda)*h - h - lambda/2*h + h");
}

#[test]
fn an_underscore_after_a_letter_or_before_digits_starts_a_subscript() {
    let cases = [
        ("c1", "c1", "c_{1}"),
        ("c_1", "c_1", "c_{1}"),
        ("c_12", "c_12", "c_{12}"),
        ("alpha_1", "α_1", r"\alpha_{1}"),
        ("a_left", "a_left", r"a_{\mathrm{left}}"),
        ("c_theta", "c_theta", r"c_{\theta}"),
        ("w2_x_1", "w2_x_1", "w_{2,x,1}"),
        ("flux_1", "flux_1", r"\mathrm{flux}_{1}"),
        ("exact_slope", "exact_slope", r"\mathrm{exact\_slope}"),
        ("S_old2", "S_old2", r"S_{\mathrm{old2}}"),
        ("Gamma2", "Gamma2", r"\Gamma_{2}"),
        ("R(U1, 2*alpha^2)", "R(U1, 2*alpha^2)", r"R(U_{1}, 2\,\alpha{\wedge}2)"),
        ("P_1[-1/2]", "P_1[-1/2]", "P_{1}[-1/2]"),
        ("c_", "c_", r"\mathrm{c\_}"),
        ("_1", "_1", r"\mathrm{\_1}"),
    ];
    for (name, plain, latex) in cases {
        assert_eq!(Formula::name(name), Formula::new(plain, latex, name));
    }
}
