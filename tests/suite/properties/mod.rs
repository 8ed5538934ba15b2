//! What must hold of the verdicts on any scheme, tried on drawn ones. `STENCILPROOF_DRAWS` sets how many.

mod closures;
mod heat;
mod plane;
mod ranges;
mod rates;
mod schemes;
mod stability;
mod systems;
mod uniform;

use crate::command::Sandbox;
use schemes::{Dice, Drawn};
use stencilproof::{ClaimResult, SchemeFile, Verdict};

fn draws(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("STENCILPROOF_DRAWS").map_or(usual, |count| count.parse().unwrap())
}

/// `None` if the scheme is refused, as a singular one is.
fn check(scheme: &str, claims: &[String]) -> Option<Vec<ClaimResult>> {
    let claims: String = claims.iter().map(|claim| format!("claim {claim}\n")).collect();
    SchemeFile::parse(&format!("{scheme}{claims}")).unwrap().check().ok()
}

fn verdicts(results: &[ClaimResult]) -> Vec<Verdict> {
    results.iter().map(|result| result.verdict).collect()
}

/// Whether a verdict in free parameters names values that it leaves out, with the run values among them.
fn lists_run_values(result: &ClaimResult) -> bool {
    let text = result.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    let lists = ["does not cover", "on that cell at", "vanishes at", "not ruled out", "grows without bound"];
    text.contains("At the parameters' values") && lists.iter().any(|words| text.contains(words))
}

/// The faults in one drawn scheme's verdicts, and how many were decided.
fn faults(seed: u64) -> (Vec<String>, usize) {
    let mut dice = Dice(seed);
    let drawn = Drawn::new(&mut dice);
    let (text, count) = (drawn.text(0), drawn.claims.len());
    let fixed = |values: &[String]| -> Vec<String> {
        drawn.claims.iter().map(|claim| format!("{claim} with {}", values.join(", "))).collect()
    };
    let negated = drawn.claims.iter().map(|claim| format!("not {claim}")).collect();
    let Some(results) = check(&text, &[drawn.claims.clone(), negated, fixed(&drawn.values)].concat()) else {
        return (Vec::new(), 0);
    };
    let (free, negated, at_values) = (&results[..count], &results[count..2 * count], &results[2 * count..]);
    let mut faults = Vec::new();
    for ((free, negated), at_values) in free.iter().zip(negated).zip(at_values) {
        if free.verdict.holds() && negated.verdict.holds() {
            faults.push(format!("a claim and its opposite hold:\n{free}{negated}"));
        }
        let is_decided = [free, at_values].iter().all(|result| result.verdict != Verdict::Undecided);
        let said = free.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
        // The tool caught itself, though it had not warned of values that it does not list.
        let is_withdrawn = said.contains("does not allow for")
            && !said.contains("not listed")
            && !said.contains("isolated")
            && !said.contains("not ruled out");
        // A correction that is missing for most values, or unbounded, may be bounded at one.
        let is_weak = free.statement == "gamma bounded" && !free.verdict.holds();
        if is_withdrawn
            || (is_decided && free.verdict.holds() != at_values.verdict.holds() && !lists_run_values(free) && !is_weak)
        {
            faults.push(format!("values that are not listed differ:\n{free}{at_values}"));
        }
    }
    let mut idle =
        vec!["param unused = 3", if drawn.is_plane { "idle[i,j] = S[i+3,j]" } else { "idle[i] = Sold[i+3]" }];
    if !drawn.is_plane {
        idle.extend(["idle[2] = S[i]", "implicit Z[i] = S[i] + Z[i-1]/2"]);
        idle.extend(drawn.period.is_none().then_some("dx[-9] = h"));
    }
    let mut values = drawn.values.clone();
    dice.shuffle(&mut values);
    let changed = format!("{}{}\n", drawn.text(dice.pick(&[-3, 1, 2, 11])), dice.pick(&idle));
    let again = check(&changed, &[drawn.claims.clone(), fixed(&values)].concat());
    if again.as_deref().map(verdicts) != Some([verdicts(free), verdicts(at_values)].concat()) {
        let shown = |results: &[ClaimResult]| results.iter().map(ToString::to_string).collect::<String>();
        faults.push(format!(
            "{}{}changes to\n{changed}{}",
            shown(free),
            shown(at_values),
            shown(&again.unwrap_or_default())
        ));
    }
    let decided = free.iter().filter(|result| result.verdict != Verdict::Undecided).count();
    (faults.into_iter().map(|fault| format!("draw {seed}\n{text}{fault}")).collect(), decided)
}

#[test]
fn verdicts_are_consistent_list_their_exceptions_and_ignore_how_a_scheme_is_written() {
    let (faults, decided): (Vec<Vec<String>>, Vec<usize>) = draws(120).map(faults).unzip();
    let (faults, claims, decided) = (faults.concat(), 2 * decided.len(), decided.iter().sum::<usize>());
    println!("{decided} of {claims} claims in free parameters were decided");
    assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.join("\n"));
    assert!(3 * decided > 2 * claims, "only {decided} of {claims} claims were decided");
}

#[test]
fn the_order_of_requirements_does_not_change_what_is_solved() {
    let requirements = [
        "L[far] = O(h^3) with lambda = 1/2",
        "L[far] = O(h^4) with alpha = 1",
        "L[far] = O(h^3)",
        "L[i] = O(h^3) with alpha = 1",
        "L[0] = O(h^2) with lambda = 1/4",
        "L[1] = O(h^2) with alpha = 1/2, lambda = 1/2",
        "conservative",
    ];
    let scheme = "unknown a, b\ndx[0] = alpha*h\nF[i+1/2] = u*(S[i] + a*(S[i+1] - S[i]) + b*(S[i] - S[i-1]))\n";
    let mut solved = 0;
    for seed in draws(20).take(500) {
        let (mut dice, mut lines) = (Dice(seed), requirements);
        dice.shuffle(&mut lines);
        let count = 2 + dice.below(2);
        let answers = [0, 1].map(|turn| {
            lines[..count].rotate_left(turn);
            let file: String = lines[..count].iter().map(|line| format!("require {line}\n")).collect();
            let found = Sandbox::new()
                .write("a.scheme", format!("{scheme}{file}"))
                .run(&["solve", "a.scheme", "--format", "json"]);
            (found.status, found.json()["values"].clone(), found.json()["notes"].clone())
        });
        assert_eq!(answers[0], answers[1], "{:?}", &lines[..count]);
        solved += usize::from(answers[0].0 == 0);
    }
    assert!(solved >= 5, "{solved}");
}
