//! The mathematical characters of Unicode, as LaTeX with `amsmath` alone writes them in a formula.

/// Each word is a character, and then its LaTeX. What only `amssymb` has is built from parts, or set in bold.
const SYMBOLS: &str = r"
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa ϰ\kappa
    λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi ϕ\phi
    χ\chi ψ\psi ω\omega
    Α\mathrm{A} Β\mathrm{B} Γ\Gamma Δ\Delta ∆\Delta Ε\mathrm{E} Ζ\mathrm{Z} Η\mathrm{H} Θ\Theta ϴ\Theta Ι\mathrm{I}
    Κ\mathrm{K} Λ\Lambda Μ\mathrm{M} Ν\mathrm{N} Ξ\Xi Ο\mathrm{O} Π\Pi Ρ\mathrm{P} Σ\Sigma Τ\mathrm{T} Υ\Upsilon
    Φ\Phi Χ\mathrm{X} Ψ\Psi Ω\Omega Ω\Omega
    ℂ\mathbf{C} ℍ\mathbf{H} ℕ\mathbf{N} ℙ\mathbf{P} ℚ\mathbf{Q} ℝ\mathbf{R} ℤ\mathbf{Z} ℬ\mathcal{B} ℰ\mathcal{E}
    ℱ\mathcal{F} ℋ\mathcal{H} ℐ\mathcal{I} ℒ\mathcal{L} ℳ\mathcal{M} ℛ\mathcal{R} ℎh ℯe ℓ\ell ℏ\hbar ℜ\Re ℑ\Im
    ℘\wp ℵ\aleph ⅅD ⅆd ⅇe ⅈi ⅉj

    −- ±\pm ∓\mp ×\times ⨯\times ÷\div ⁄/ ∕/ ·\cdot ⋅\cdot ∙\cdot •\bullet ∗\ast ⋆\star ∘\circ ◦\circ ⋄\diamond
    ⊕\oplus ⊖\ominus ⊗\otimes ⊘\oslash ⊙\odot †\dagger ‡\ddagger √\surd ∛\sqrt[3]{} ∜\sqrt[4]{} ✓\surd
    ∑\sum ∏\prod ∐\coprod ∫\int ∬\iint ∭\iiint ∮\oint ∂\partial ∇\nabla ∞\infty
    ′{}' ″{}'' ‴{}''' °{}^{\circ} ⋯\cdots ⋮\vdots ⋱\ddots ∠\angle △\triangle ∶: ⊤\top

    ≤\le ⩽\le ≦\le ≥\ge ⩾\ge ≧\ge ≠\ne ≪\ll ≫\gg ≮\not< ≯\not> ≰\not\le ≱\not\ge ≺\prec ≻\succ ⪯\preceq ≼\preceq
    ⪰\succeq ≽\succeq ≲\mathrel{\substack{<\\\sim}} ≳\mathrel{\substack{>\\\sim}} ≡\equiv ≢\not\equiv ∼\sim
    ≁\not\sim ≈\approx ≉\not\approx ≃\simeq ≅\cong ≍\asymp ≐\doteq ∝\propto ≔:= ≕=: ≜\stackrel{\triangle}{=}
    ≝\stackrel{\mathrm{def}}{=} ≟\stackrel{?}{=} ≙\stackrel{\wedge}{=} ⊥\perp ⟂\perp ∥\parallel ∣\mid ∤\not\mid

    ∈\in ∊\in ∉\notin ∋\ni ⊂\subset ⊃\supset ⊆\subseteq ⊇\supseteq ⊄\not\subset ⊈\not\subseteq ∪\cup ∩\cap
    ⋃\bigcup ⋂\bigcap ⨁\bigoplus ⨂\bigotimes ∖\setminus ∅\emptyset ∀\forall ∃\exists ∄\not\exists ¬\neg ∧\wedge
    ∨\vee ⊢\vdash ⊨\models

    →\rightarrow ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ↕\updownarrow ↗\nearrow ↘\searrow ↖\nwarrow
    ↙\swarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ⇑\Uparrow ⇓\Downarrow ↦\mapsto ↪\hookrightarrow
    ⇀\rightharpoonup ⇌\rightleftharpoons ↛\not\rightarrow ⇏\not\Rightarrow ⟶\longrightarrow ⟵\longleftarrow
    ⟷\longleftrightarrow ⟹\Longrightarrow ⟸\Longleftarrow ⟺\Longleftrightarrow ⟼\longmapsto

    ‖\Vert ⟨\langle ⟩\rangle 〈\langle 〉\rangle ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⟦[\![ ⟧]\!]

    ½\tfrac{1}{2} ⅓\tfrac{1}{3} ⅔\tfrac{2}{3} ¼\tfrac{1}{4} ¾\tfrac{3}{4} ⅕\tfrac{1}{5} ⅖\tfrac{2}{5} ⅗\tfrac{3}{5}
    ⅘\tfrac{4}{5} ⅙\tfrac{1}{6} ⅚\tfrac{5}{6} ⅐\tfrac{1}{7} ⅛\tfrac{1}{8} ⅜\tfrac{3}{8} ⅝\tfrac{5}{8} ⅞\tfrac{7}{8}
    ⅑\tfrac{1}{9} ⅒\tfrac{1}{10}";

/// Pairs of a character and what it raises, or lowers.
const RAISED: &str = "⁰0¹1²2³3⁴4⁵5⁶6⁷7⁸8⁹9⁺+⁻-⁼=⁽(⁾)ᐟ/ᵃaᵇbᶜcᵈdᵉeᶠfᵍgʰhⁱiʲjᵏkˡlᵐmⁿnᵒoᵖpʳrˢsᵗtᵘuᵛvʷwˣxʸyᶻz\
    ᴬAᴮBᴰDᴱEᴳGᴴHᴵIᴶJᴷKᴸLᴹMᴺNᴼOᴾPᴿRᵀTᵁUⱽVᵂWᵅαᵝβᵞγᵟδᵋεᶿθᵠφᵡχ";
const LOWERED: &str = "₀0₁1₂2₃3₄4₅5₆6₇7₈8₉9₊+₋-₌=₍(₎)ₐaₑeₕhᵢiⱼjₖkₗlₘmₙnₒoₚpᵣrₛsₜtᵤuᵥvₓxᵦβᵧγᵨρᵩφᵪχ";

/// The Greek of Unicode's mathematical alphabets, in their order.
const GREEK: &str = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";

/// The command for a mark that combines with the character before it.
fn accent(mark: char) -> Option<&'static str> {
    Some(match mark {
        '\u{302}' => "\\hat",
        '\u{303}' => "\\tilde",
        '\u{304}' | '\u{305}' => "\\bar",
        '\u{307}' => "\\dot",
        '\u{20D7}' => "\\vec",
        _ => return None,
    })
}

/// A bold, italic, script or double-struck letter or digit. Unicode has these alphabets one after another.
fn styled(c: char) -> Option<String> {
    let after = |first: char| c as usize - first as usize;
    match c {
        '𝐀'..='𝚣' => {
            let letter = ('A'..='Z').chain('a'..='z').nth(after('𝐀') % 52)?;
            Some(match after('𝐀') / 52 {
                3 | 4 if letter.is_ascii_uppercase() => format!("\\mathcal{{{letter}}}"),
                0 | 2 | 6 | 7 | 9 | 11 => format!("\\mathbf{{{letter}}}"),
                _ => letter.to_string(),
            })
        }
        '𝚨'..='𝟉' => {
            let letter = symbol(GREEK.chars().nth(after('𝚨') % 58)?)?;
            let is_bold = after('𝚨') / 58 != 1;
            Some(if is_bold { format!("\\boldsymbol{{{letter}}}") } else { letter })
        }
        '𝟎'..='𝟿' => Some(format!("\\mathbf{{{}}}", after('𝟎') % 10)),
        _ => None,
    }
}

fn symbol(c: char) -> Option<String> {
    if c.is_ascii() {
        return None;
    }
    SYMBOLS.split_whitespace().find_map(|word| word.strip_prefix(c)).map(str::to_owned).or_else(|| styled(c))
}

fn script(pairs: &str, c: char) -> Option<String> {
    let (_, plain) = pairs.chars().zip(pairs.chars().skip(1)).step_by(2).find(|pair| pair.0 == c)?;
    Some(symbol(plain).map_or(plain.to_string(), |greek| format!("{{{greek}}}")))
}

/// Takes a mathematical sign, a letter with an accent, or a run of raised or of lowered signs off the front of `rest`.
pub(super) fn take_sign(rest: &mut &str) -> Option<String> {
    for (mark, pairs) in [('^', RAISED), ('_', LOWERED)] {
        let run: String = rest.chars().take_while(|c| !c.is_ascii()).map_while(|c| script(pairs, c)).collect();
        if !run.is_empty() {
            *rest = rest.trim_start_matches(|c| script(pairs, c).is_some());
            return Some(format!("{{}}{mark}{{{run}}}"));
        }
    }
    let mut characters = rest.chars();
    let first = characters.next()?;
    let sign = match characters.clone().next().and_then(accent) {
        Some(accent) => {
            characters.next();
            let letter = if first.is_ascii_alphanumeric() { first.to_string() } else { symbol(first)? };
            format!("{accent}{{{letter}}}")
        }
        None => symbol(first)?,
    };
    *rest = characters.as_str();
    Some(sign)
}
