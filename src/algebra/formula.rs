//! Formulas in three notations, and how they are put together.

use dashu_int::IBig;

/// One expression in three notations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Formula {
    /// For a terminal: `λ²(1 − λ)/4`.
    pub plain: String,
    /// For math in Markdown, without the dollar signs.
    pub latex: String,
    /// As a scheme file would have it: `lambda^2*(1 - lambda)/4`.
    pub source: String,
}

#[rustfmt::skip]
const GREEK: [(&str, &str); 22] = [
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"), ("zeta", "ζ"), ("eta", "η"),
    ("theta", "θ"), ("iota", "ι"), ("kappa", "κ"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"),
    ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("phi", "φ"), ("chi", "χ"), ("psi", "ψ"), ("omega", "ω"),
];

/// Further letters that LaTeX knows by name. A terminal shows these as they are spelt.
const LATEX_LETTERS: &str = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega upsilon varepsilon vartheta \
    varphi varrho";

fn greek(name: &str) -> Option<&'static str> {
    GREEK.iter().find(|pair| pair.0 == name).map(|pair| pair.1)
}

fn has_command(word: &str) -> bool {
    greek(word).is_some() || (word.len() > 1 && LATEX_LETTERS.split(' ').any(|letter| letter == word))
}

/// A name with signs in it, such as the stage `R(U1, 2*S)`, in LaTeX: each name in it, and the signs between them.
fn compound_name(mut rest: &str) -> String {
    let mut latex = String::new();
    while let Some(first) = rest.chars().next() {
        let length = rest.find(is_sign).unwrap_or(rest.len()).max(first.len_utf8());
        let (piece, after) = rest.split_at(length);
        latex += &match first {
            '*' => "\\,".to_owned(),
            '^' => "{\\wedge}".to_owned(),
            '%' | '#' => format!("\\{first}"),
            _ if is_sign(first) || first.is_ascii_digit() => piece.replace('_', "\\_"),
            _ => Formula::name(piece).latex,
        };
        rest = after;
    }
    latex
}

fn is_sign(c: char) -> bool {
    c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_'
}

impl Formula {
    pub fn new(plain: impl Into<String>, latex: impl Into<String>, source: impl Into<String>) -> Self {
        Self { plain: plain.into(), latex: latex.into(), source: source.into() }
    }

    /// Text that is the same in all three notations.
    pub fn verbatim(text: impl ToString) -> Self {
        let text = text.to_string();
        Self::new(&text, &text, &text)
    }

    /// Words among formulas.
    pub fn words(text: &str) -> Self {
        Self::new(text, format!("\\text{{{text}}}"), text)
    }

    /// The square root of a whole number.
    pub(super) fn root(radicand: impl std::fmt::Display) -> Self {
        Self::new(format!("√{radicand}"), format!("\\sqrt{{{radicand}}}"), format!("sqrt({radicand})"))
    }

    /// Any name that a user gave, in Greek if it spells a Greek letter. Digits at its end are a subscript,
    /// and so is whatever follows a letter and `_`. To give it an index too, use [`Self::latex_with_index`].
    pub fn name(name: &str) -> Self {
        if name.contains(is_sign) {
            return Self::new(name, compound_name(name), name);
        }
        let is_letter = |word: &str| has_command(word) || word.chars().count() == 1;
        let without_digits = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let head = name.split('_').next().unwrap_or(name);
        let head = &head[..without_digits(head)];
        let stem = if is_letter(head) { head } else { name[..without_digits(name)].trim_end_matches('_') };
        // A stray `_` sets off no subscript.
        let stem = if stem.is_empty() || name.ends_with('_') || name.contains("__") { name } else { stem };
        let rest = &name[stem.len()..];
        let typeset = |word: &str| {
            if has_command(word) {
                format!("\\{word}")
            } else if word != "_" && (is_letter(word) || without_digits(word) == 0) {
                word.to_owned()
            } else {
                format!("\\mathrm{{{}}}", word.replace('_', "\\_"))
            }
        };
        let subscripts: Vec<_> = rest.split('_').filter(|word| !word.is_empty()).map(typeset).collect();
        let subscript = if rest.is_empty() { String::new() } else { format!("_{{{}}}", subscripts.join(",")) };
        Self::new(format!("{}{rest}", greek(stem).unwrap_or(stem)), typeset(stem) + &subscript, name)
    }

    /// The LaTeX of a name at a step, counted from the old one: `S^{n}`, `S^{n+1}` or `S^{n-2}`.
    pub fn latex_at_step(name: &str, step: i64) -> String {
        let step = if step == 0 { String::new() } else { format!("{step:+}") };
        format!("{}^{{n{step}}}", Self::name(name).latex)
    }

    /// LaTeX with an index below it. What has a subscript already goes into braces, since TeX allows only one.
    pub fn latex_with_index(head: &str, index: &str) -> String {
        if head.contains('_') { format!("{{{head}}}_{{{index}}}") } else { format!("{head}_{{{index}}}") }
    }

    /// `self`, then a separator in each notation, then `other`.
    pub fn join(&self, [plain, latex, source]: [&str; 3], other: &Self) -> Self {
        Self::new(
            [&self.plain, plain, &other.plain].concat(),
            [&self.latex, latex, &other.latex].concat(),
            [&self.source, source, &other.source].concat(),
        )
    }

    /// Whether the plain text has one of `marks` outside all brackets, other than as its sign.
    fn exposes(&self, marks: &[char]) -> bool {
        let mut depth = 0;
        self.plain.trim_start_matches('−').chars().any(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0 && marks.contains(&c)
        })
    }

    fn bracketed(&self) -> Self {
        let [plain, latex, source] = [&self.plain, &self.latex, &self.source].map(|t| format!("({t})"));
        Self { plain, latex, source }
    }

    /// In brackets if it is a sum.
    fn as_factor(&self) -> Self {
        if self.exposes(&['+', '−']) { self.bracketed() } else { self.clone() }
    }

    /// With a minus sign before a product.
    pub(super) fn negated_if(self, negative: bool) -> Self {
        if negative { Self::verbatim("").join(["−", "-", "-"], &self.as_factor()) } else { self }
    }

    pub fn raised(self, power: usize) -> Self {
        if power == 1 {
            return self;
        }
        let raise = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
        let raised: String = power.to_string().chars().filter_map(raise).collect();
        let exponent = Self::new(raised, format!("{{{power}}}"), power.to_string());
        self.as_factor().join(["", "^", "^"], &exponent)
    }

    /// This coefficient times a further factor, such as `h² s_xx`.
    pub fn times(&self, plain: &str, latex: &str, source: &str) -> Self {
        let (factor, coefficient) = (Self::new(plain, latex, source), self.as_factor());
        match self.source.as_str() {
            "0" => self.clone(),
            "1" => factor,
            "-1" => factor.negated_if(true),
            _ if coefficient.exposes(&['/']) => coefficient.join([" · ", " ", "*"], &factor),
            _ => coefficient.join([" ", " ", "*"], &factor),
        }
    }

    /// The sum, in which a term's own minus sign takes the place of the plus.
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let terms = terms.into_iter().filter(|term| term.source != "0");
        let total = terms.reduce(|total, term| match term.plain.strip_prefix('−') {
            Some(plain) => {
                let [latex, source] = [&term.latex, &term.source].map(|t| t.trim_start_matches('-'));
                total.join([" − ", " - ", " - "], &Self::new(plain, latex, source))
            }
            None => total.join([" + "; 3], &term),
        });
        total.unwrap_or_else(|| Self::verbatim(0))
    }

    /// A positive integer times factors, side by side.
    pub(super) fn product(integer: IBig, mut factors: Vec<Self>) -> Self {
        if !integer.is_one() || factors.is_empty() {
            factors.insert(0, Self::verbatim(integer));
        }
        if factors.len() == 1 {
            return factors.remove(0);
        }
        // Names of several letters would run into their neighbours, and a root would seem to cover the next.
        let is_word = |factor: &Self| {
            factor.plain.starts_with(char::is_alphabetic)
                && factor.plain.chars().skip(1).any(|c| c.is_alphabetic() || c.is_ascii_digit())
        };
        let factors: Vec<_> = factors.iter().map(Self::as_factor).collect();
        factors.windows(2).fold(factors[0].clone(), |product, pair| {
            let apart = pair[0].plain.starts_with(char::is_alphabetic) && pair.iter().any(is_word)
                || pair[0].plain.starts_with('√');
            product.join([if apart { "·" } else { "" }, " ", "*"], &pair[1])
        })
    }

    /// The quotient; `compound` says that `below` is a product.
    pub(super) fn over(&self, below: &Self, compound: bool) -> Self {
        if below.source == "1" {
            return self.clone();
        }
        let divisor = if compound { below.bracketed() } else { below.as_factor() };
        let latex = format!("\\frac{{{}}}{{{}}}", self.latex, below.latex);
        Self { latex, ..self.as_factor().join(["/"; 3], &divisor) }
    }
}
