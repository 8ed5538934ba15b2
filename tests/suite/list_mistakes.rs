//! A mistake with lists is told at its place, in the names of the file.

use crate::command::Sandbox;
use crate::lists::LINEARS;
use stencilproof::SchemeFile;

#[test]
fn a_warning_names_what_the_file_names() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&["show", "--expanded", "dg_ghost_penalty"]).exits(0).stderr, "");
    sandbox.write("a.scheme", format!("{LINEARS}dU/dt[i] = 0\nV[0] = U[1]"));
    let warnings = sandbox.run(&["show", "--expanded", "a.scheme"]).says("no definition uses `V`,").stderr;
    assert_eq!(warnings.matches("warning").count(), 1);
}

#[test]
fn a_mistake_has_its_place_and_a_way_out() {
    let head = format!("{LINEARS}w = [1, 2, 3]\nA = [[1, 2], [3, 4]]\nparam n = 2\nUnew[i] = U[i]\n");
    let check =
        |line: &str| SchemeFile::parse(&format!("{head}{line}\nclaim conservative")).and_then(|file| file.check());
    for (line, place, words) in [
        ("a = w + [1, 2]", "[1, 2]", "this is a list of 2 entries, and it is added to a list of 3 entries"),
        ("a = A*w", "w", "a 2 × 2 matrix is multiplied by this, which is a list of 3 entries"),
        ("a = A + 1", "1", "identity(2)"),
        ("a = w/A", "A", "inverse(M)"),
        ("a = w^2", "w", "only a square matrix has powers"),
        ("a = w(3)", "3", "`w` has no entry 3"),
        ("a = w(1/2)", "1/2", "`0..2`"),
        ("a = A(0, 2)", "2", "`A` has no column 2"),
        ("a = w[1]", "w[", "as in `w(1)`"),
        ("a = A[0, 1]", "A[", "as in `A(0, 1)`"),
        ("a = A[0][1]", "[1", "`A(0, 1)`"),
        ("a = [1 2; 3 4]", ";", "`[[1, 2], [3, 4]]`"),
        ("a = [1 2]", "2", "a comma or a `*` is missing"),
        ("a = [[1, 2] [3, 4]]", "[3", "a comma or a `*` is missing"),
        ("a = (1, 2)", ",", "square brackets"),
        ("a = []", "[", "empty"),
        ("a = A'", "'", "`transpose(A)`"),
        ("a = A.T", ".", "`transpose(A)`"),
        ("a = A^T", "T", "`transpose(A)`"),
        ("a = A@A", "@", "`*` multiplies"),
        ("a = A\\[1, 2]", "\\", "`inverse(M)*b`"),
        ("a = inv(A)", "inv", "`inverse(M)`"),
        ("a = eye(2)\nb = a + A", "eye", "`identity(n)`"),
        ("a = dot(w, w)", "dot", "`w*v`"),
        ("a = [k for k in 0:2]", ":", "`0..3`"),
        ("a = [k for k in range(3)]", "]", "`0..3`"),
        ("a[i] = U[i-1..i]", "..", "`[S[i+k] for k in -1..1]`"),
        ("param p = [1, 2]\na = p*[1, 2]", "[", "a parameter is one number"),
        ("state V[i] = exact(s)[i + sqrt(2)]\nVnew[i] = V[i]", "i +", "`exact(s, xi = 1/sqrt(3))[i]`"),
        ("a = w(0, 1)", "1", "one index too many"),
        ("a = A(w)", "w", "`A*(...)`"),
        ("a = sum(w(k) for k in 1..3)", "k)", "`w` has no entry 3"),
        ("a[i] = w(i)", "i)", "for i in 0..3"),
        ("a[i] = w(i) for i in last-1..last", "i)", "`last - i`"),
        ("a[i] = w(i) for i in 0..last", "i)", "for i in 0..3"),
        ("a = w(last - 1048576)", "last", "depends on the number of cells"),
        ("a = w(1 + (-1)^last)", "last", "depends on the number of cells"),
        ("a = w(last*0)", "last", "depends on the number of cells"),
        ("a = w(last/2 - 524288)", "last", "depends on the number of cells"),
        ("a = w(floor(1/last))", "last", "depends on the number of cells"),
        ("a = w(min(last, 2))", "last", "depends on the number of cells"),
        ("a[i] = w(1 + (-1)^i) for i in last-1..last", "i)", "depends on the number of cells"),
        ("a = [k for k in 0..2 where last > 100]", "last", "depends on the number of cells"),
        ("a = [[1, 2], [3]]", "[3]", "this is a list of 1 entry, but the first item of its list is a list of 2"),
        ("a = [A, A]", "[A", "a list of matrices"),
        ("a = [k for k in 1..0]", "[k", "empty"),
        ("a = [k for k in 0..64]", "[k", "limit of 64 entries"),
        ("a = [k for k in 0..lambda]", "lambda", "must be a fixed rational number"),
        ("a = inverse([[1, 2], [2, 4]])", "[[1", "singular"),
        ("a = inverse([w, w])", "[w", "a 2 × 3 matrix"),
        ("a = inverse(identity(13) + lambda*[[1 for k in 1..13] for l in 1..13])", "identity", "limit of 12 rows"),
        ("a = identity(0)", "0", "from 1"),
        ("a = diag(A)", "A", "`diag` takes a list"),
        ("a = legendre(xi, 2)", "xi", "must be a fixed rational number"),
        ("a = legendre(41, 2)", "41", "limit of 40"),
        ("x = [0, 1]", "x", "`x` is built in"),
        ("a = identity(m)\nset m = 2", "m)", "add `param m = ...`"),
        ("claim order 1 with n = w(0)", "w(0)", "as in `c = w(0)`"),
        ("a = 2^w", "w", "one number is wanted"),
        ("a = transpos(A)*[1, 2]", "transpos", "did you mean `transpose`?"),
        ("a = ww + w", "ww", "`ww` is not defined"),
        ("a = a + w", "a = ", "circular"),
        ("dx[0] = [alpha]*h", "[alpha", "terms are grouped by `(` and `)`"),
        ("Unew[0] = w", "w", "but the state `U` is a list of 2 entries"),
        ("Unew[i] = U[i](0)", "(0", "`U(0)[i]`"),
        ("Unew[i] = U[i]*w(floor(9*lambda))", "w(", "lies outside `w(0..2)`"),
        ("Unew[i] = inverse([[lambda, 1], [lambda, 1]])*U[i]", "[[", "division by zero"),
        ("state V[i] = average([s, s])[i]", "V", "add a line `Vnew[i] = ...`"),
        ("claim order 1 of U(2)", "U(2)", "its states are `U(0)` and `U(1)`"),
        ("claim Unew[i] = s + O(h)", "Unew", "`U(0)[i]`"),
        ("claim proved stable for n in 1..2\na = identity(n)", "n in", "takes no range"),
        ("claim order 1 with n = 3/2\na = identity(n)", "3/2", "a whole number"),
        ("a = [[k*l*lambda for k in 1..64] for l in 1..64]^100", "[[", "limit of 1000000 terms"),
    ] {
        let message = check(line).map(drop).expect_err(line).to_string();
        assert!(message.contains(words), "{line}\n{message}");
        let column = line.lines().next().unwrap().rfind(place).unwrap() + 1;
        assert!(message.contains(&format!(":6:{column}\n")) || words.contains("terms"), "{line}\n{message}");
    }
}

#[test]
fn what_the_entries_would_misread_is_refused() {
    let fit = "fit a(q, n)[i], b(q, n)[i] to a + b*k - n*q[i+k] = 0 for k in 0..1\n";
    for (lines, words) in [
        (&*format!("{fit}b(q, n)[7] = w(n)*q[7]\nF[i+1/2] = u*(b(S, 0)[i] + b(S, 1)[i])"), "`b` is fitted"),
        (&*format!("{fit}b(q, n)[7] = w*q[7]\nF[i+1/2] = u*w*b(S, 1)[i]"), "sizes do not fit"),
        ("k[i] = 2\nF[i+1/2] = u*sum(w(k)*k[i]*S[i] for k in 1..1)", "`k` is a counter here"),
        ("sum(q)[i] = 2*S[i]\nF[i+1/2] = u*legendre(1, S)[i]", "`sum` has a meaning of its own"),
        ("floor(a) = 2 where 2 < 1\nF[i+1/2] = u*floor(1)*S[i]", "none of the lines of `floor`"),
        ("Sold[i] = S[i] where 2 < 1\nF[i+1/2] = u*Sold[i]", "none of the lines of `Sold`"),
        ("dS/dt[i] = 0 where 2 < 1\nF[i+1/2] = u*S[i]", "none of the lines of `dS/dt`"),
    ] {
        let scheme = format!("w = [1, 1]\n{lines}");
        Sandbox::new().write("a.scheme", &scheme).run(&["weights", "a.scheme"]).exits(2).says(words);
    }
}
