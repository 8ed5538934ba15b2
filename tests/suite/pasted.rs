//! Matrices, equations and coefficients as they are pasted from a paper.

use stencilproof::{Error, SchemeFile, Verdict};

const MATRIX: &str = "[[0, c], [c, 0]]";
const ACOUSTICS: &str = "param c = 2
A = [[0, c], [c, 0]]
equation [p, v]_t + A*[p, v]_x = 0
dt = lambda*h/c
state Q[i] = average([p, v])[i]
Qnew[i] = (Q[i-1] + Q[i+1])/2 - dt/(2*h)*A*(Q[i+1] - Q[i-1])
claim L[far] of Q(0) = (1 - lambda^2)/2*h^2*p_xx + O(h^3)";
const BURGERS: &str = "coefficient a = 1 + sin(2*pi*x)^2/4
param nu = 1/10
equation s_t + (a*s^2/2)_x = nu*s_xx
dt = lambda*h^2/nu
F[i+1/2] = a[i+1/2]*(S[i]^2 + S[i+1]^2)/4 - nu*(S[i+1] - S[i])/h
claim L[far] = O(h^4)";

fn verdict(clean: &str, plain: &str, pasted: &str) -> Result<Verdict, Error> {
    assert!(clean.contains(plain));
    Ok(SchemeFile::parse(&clean.replace(plain, pasted))?.check()?[0].verdict)
}

#[test]
fn other_signs_letters_and_line_breaks_read_like_the_clean_file() -> Result<(), Error> {
    for minus in ["−", "–", "‒", "﹣", "－", "˗"] {
        assert_eq!(verdict(ACOUSTICS, "-", minus)?, Verdict::Proved);
    }
    for matrix in ["[[0, c],\n[c, 0]]", "[\n[0, c],\n\n[c, 0],\n]", "[[0, 1/c], [1/c, 0]]⁻¹"] {
        assert_eq!(verdict(ACOUSTICS, MATRIX, matrix)?, Verdict::Proved);
    }
    for (plain, pasted) in [("pi", "π"), ("nu", "ν"), ("^2", "²"), ("*", "·")] {
        assert_eq!(verdict(BURGERS, plain, pasted)?, Verdict::Proved);
    }
    Ok(())
}

#[test]
fn what_cannot_be_read_gets_a_message_with_the_cause() {
    for (clean, plain, pasted, words) in [
        (ACOUSTICS, MATRIX, "{{0, c}, {c, 0}}", "[[1, 2], [3, 4]]"),
        (ACOUSTICS, MATRIX, r"\begin{pmatrix} 0 & c \\ c & 0 \end{pmatrix}", "[[1, 2], [3, 4]]"),
        (ACOUSTICS, MATRIX, "⎡0 c⎤\n ⎣c 0⎦", "[[1, 2], [3, 4]]"),
        (ACOUSTICS, MATRIX, "c [[0, 1], [1, 0]]", "a product needs its sign"),
        (ACOUSTICS, MATRIX, "[[0, c], [c, 0]]ᵀ", "`transpose(A)`"),
        (ACOUSTICS, "A*[p", "Aᵀ*[p", "`transpose(A)`"),
        (BURGERS, "s_t", "sₜ", "write a derivative as in"),
        (BURGERS, "nu*s_xx", "𝜈*s_xx", "mathematical font"),
        (BURGERS, "coefficient", "coeﬃcient", "ligature"),
        (BURGERS, "s_xx", "∇²s", "derivatives are written"),
        (BURGERS, "s_xx", "s_xx.", "without a full stop"),
        (BURGERS, "sin(2*pi*x)^2", "sin²(2*pi*x)", "`f(x)^2`"),
        (BURGERS, "sin(2*pi*x)^2", "e^sin(2*pi*x)", "`exp(z)`"),
    ] {
        let message = verdict(clean, plain, pasted).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
