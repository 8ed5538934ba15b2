//! A new scheme file, started from a built-in one.
//!
//! The built-in files share their lines through includes and switches. The new file has only what its scheme uses:
//! the program is written out without its dead parts, and read again, until that changes nothing. So a switch that
//! kills a term also kills the operator that only this term read.

mod comments;
mod dead;
mod rewrite;

use super::definitions::predefined_update;
use crate::language::syntax::{After, BoundaryLine, Claim, Definition, Setting, Statement};
use crate::language::{Diagnostic, Origin, SchemeProgram, Span};
use crate::support::SortedSet;
use rewrite::Rewriter;
use std::mem::discriminant;

/// So many of the built-in scheme's claims are offered, if they have at most so many characters.
const MOST_CLAIMS: usize = 4;
const LONGEST_CLAIM: usize = 70;

/// Of several lines for one name the last holds. It takes the place of the first, since that orders the symbols.
fn latest(settings: &[Setting]) -> Vec<&Setting> {
    let mut seen = SortedSet::new();
    let names = settings.iter().map(|setting| &setting.name.text).filter(|name| seen.insert(*name));
    names.filter_map(|name| settings.iter().rfind(|setting| setting.name.text == *name)).collect()
}

/// One span for each assumption. The comparisons of a chain start at one place, and the last spans them all.
fn assumptions(program: &SchemeProgram) -> impl Iterator<Item = Span> {
    let chains = program.assumptions.chunk_by(|a, b| (a.span.file, a.span.start) == (b.span.file, b.span.start));
    chains.filter_map(|chain| Some(chain.last()?.span))
}

/// The lines that come before the definitions, each with its keyword. Parameters that nothing reads are left out.
fn declarations(program: &SchemeProgram, lines: &[&Definition]) -> Vec<(&'static str, Span)> {
    let mut read = SortedSet::from(["lambda", "mu", "alpha"]);
    let (parameters, settings) = (latest(&program.parameters), latest(&program.settings));
    let values = parameters.iter().chain(&settings).copied().chain(&program.coefficients).map(|setting| &setting.value);
    for expression in
        values.chain(program.assumptions.iter().flat_map(|assumption| [&assumption.left, &assumption.right]))
    {
        read.extend(dead::names_in(expression));
    }
    read.extend(lines.iter().flat_map(|line| dead::names_read(line)));
    read.extend(program.equation_parts().flat_map(dead::names_in));
    let is_dead = |name: &str| !read.contains(name) && parameters.iter().any(|setting| setting.name.text == name);
    let mut all = Vec::from_iter(program.equations.iter().map(|line| ("equation", line.span)));
    all.extend(program.coefficients.iter().map(|line| ("coefficient", line.name.span.to(line.value.span))));
    for (keyword, list) in [("param", &parameters), ("set", &settings)] {
        let live = list.iter().filter(|setting| !is_dead(&setting.name.text));
        all.extend(live.map(|setting| (keyword, setting.name.span.to(setting.value.span))));
    }
    let last_place = |line: &BoundaryLine| line.places.last().map_or(line.condition.span, |place| place.span);
    all.extend(program.boundary.iter().map(|line| ("boundary", line.condition.span.to(last_place(line)))));
    all.extend(assumptions(program).map(|span| ("assume", span)));
    let is_open = |name: &str| program.definitions.iter().all(|line| line.name.text != name);
    all.extend(program.unknowns.iter().filter(|name| is_open(&name.text)).map(|name| ("unknown", name.span)));
    all
}

/// The program as text, less what is plainly dead in it. It has the author's comments, and those that `supplies` adds.
fn written(program: &SchemeProgram, supplies: bool) -> String {
    let lines = dead::live_definitions(program);
    let rewriter = Rewriter::new(program, &lines);
    let mut text = String::new();
    let authors = |span| {
        let comment = comments::above(span, &program.sources);
        // It would speak of what the reader cannot see.
        let is_stale =
            |row: &String| rewriter.is_spoken_of_in(row) || comments::words(row).any(|word| word == "include");
        if comment.iter().any(is_stale) { Vec::new() } else { comment }
    };
    for (keyword, span) in declarations(program, &lines) {
        // Settings that shared a line share its comment.
        let comment: String = authors(span).into_iter().map(|row| row + "\n").collect();
        if !text.contains(&comment) {
            text += &comment;
        }
        let line = format!("{keyword} {}", program.sources.quote(span));
        let supplied = comments::of_declaration(keyword, span, program).filter(|_| supplies);
        let meaning = comments::beside(span, &program.sources).or(supplied);
        text += &meaning.map_or(format!("{line}\n"), |meaning| format!("{line:<24}  # {meaning}\n"));
    }
    let mut commentator = comments::Commentator::new(program, &lines);
    for line in &lines {
        let Some(code) = rewriter.definition(line) else { continue };
        let mut comment = authors(line.span);
        if supplies {
            comment.extend(commentator.on(line, !comment.is_empty()));
        }
        if !comment.is_empty() {
            text += &format!("\n{}\n", comment.join("\n"));
        }
        text += &format!("{code}\n");
    }
    text
}

/// The first claim of each of the main kinds that still has a meaning in the new file.
fn offered_claims(original: &SchemeProgram, pruned: &SchemeProgram) -> Vec<String> {
    use Statement::{Conservative, Converges, FarStable, FarStableIff, Order, ProvedStable, Stable, StableUpTo};
    let gone: Vec<&str> =
        original.declared_names().filter(|name| pruned.declared_names().all(|kept| kept != *name)).collect();
    let mut offered: Vec<&Claim> = Vec::new();
    for claim in &original.claims {
        let (kind, text) = (&claim.statement, original.sources.quote(claim.span));
        let is_main = matches!(
            kind,
            Conservative
                | Order { after: After::Lap, .. }
                | FarStable
                | FarStableIff(_)
                | Stable
                | StableUpTo(_)
                | ProvedStable
                | Converges { .. }
        );
        let is_first = offered.iter().all(|other| discriminant(&other.statement) != discriminant(kind));
        if is_main
            && is_first
            && text.len() <= LONGEST_CLAIM
            && !comments::words(&text).any(|word| gone.contains(&word))
        {
            offered.push(claim);
        }
    }
    offered.iter().take(MOST_CLAIMS).map(|claim| original.sources.quote(claim.span)).collect()
}

/// What to do next. Claims are commented out, since they would not survive an edit.
fn ending(original: &SchemeProgram, pruned: &SchemeProgram) -> String {
    if !pruned.unknowns.is_empty() {
        let line = |required: &Claim| format!("require {}\n", original.sources.quote(required.span));
        let requirements: String = original.requirements.iter().map(line).collect();
        return format!("# `stencilproof solve` finds the unknowns that meet these requirements.\n{requirements}");
    }
    let mut claims = offered_claims(original, pruned);
    let lead = if claims.is_empty() { "Here is the form of one." } else { "These hold before your edits." };
    if claims.is_empty() {
        claims.push("conservative".into());
    }
    let claims: String = claims.iter().map(|claim| format!("# claim {claim}\n")).collect();
    format!(
        "# Next, edit the scheme and run `stencilproof audit` on this file to see its order and its stability.\n\
         # State what you want to keep as claims, which `stencilproof check` decides. {lead}\n{claims}"
    )
}

/// A short, commented file with the same scheme as `original`.
pub(crate) fn starting_point(original: &SchemeProgram, title: &str) -> Result<String, Diagnostic> {
    let (mut text, mut pruned) = (String::new(), original.clone());
    // Each round but the last removes something, so the size of the program bounds their number.
    for _ in 0..original.sources.bytes() {
        let next = written(&pruned, false);
        if next == text {
            break;
        }
        pruned = SchemeProgram::load(&Origin::Memory, next.clone())?;
        text = next;
    }
    let mut opening = format!("title \"My variant of {}\"\n\n", title.replace('"', "'"));
    opening += match pruned.dimension {
        _ if pruned.has_equation() && pruned.has_rates() => "# The method of lines for the equations below.\n",
        _ if pruned.has_equation() => "# One time step for the equations below.\n",
        1 if pruned.has_rates() => "# The method of lines for s_t + u*s_x = 0, with the CFL number lambda = u*dt/h.\n",
        1 => "# One time step for s_t + u*s_x = 0, from the values S to Snew, with the CFL number lambda = u*dt/h.\n",
        _ => {
            "# One time step for s_t + u*s_x + v*s_y = 0, from the values S to Snew.\n\
              # The CFL numbers are lambda = u*dt/h and mu = v*dt/h.\n"
        }
    };
    if let Some(update) = predefined_update(&pruned) {
        opening += &format!("# The update is predefined: {}.\n", update.source);
    }
    let parts = [opening, written(&pruned, true), ending(original, &pruned)];
    Ok(parts.map(|part| part.trim().to_owned()).join("\n\n") + "\n")
}
