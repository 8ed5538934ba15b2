//! What a stencil reads, as a scheme file would name it.

use crate::algebra::{Formula, Fraction};
use crate::language::{rate_name, spelled_level};
use crate::report::equation::in_true_units;
use crate::report::phrase::power;
use crate::scheme::{
    Cell, Component, End, Label, Moment, Nonlinearity, Probe, Role, Sampling, Scheme, Source, Stencil, Tap, Time,
};
use crate::support::SortedMap;

/// Writes places as seen from one cell, or from any cell `i` if there is none.
#[derive(Clone, Copy)]
pub(super) struct Notation<'a> {
    pub scheme: &'a Scheme,
    /// The limiters that have a name, each with the offset to the cell that it is named after.
    pub limiters: &'a SortedMap<usize, Cell>,
    pub cell: Option<Label>,
}

pub(super) fn times(coefficient: &Formula, factor: &Formula) -> Formula {
    match coefficient.source.as_str() {
        // A sign in an index needs no brackets.
        "-1" => Formula::verbatim("").join(["−", "-", "-"], factor),
        _ => coefficient.times(&factor.plain, &factor.latex, &factor.source),
    }
}

fn call(name: &str, arguments: impl IntoIterator<Item = Formula>) -> Formula {
    let list = arguments.into_iter().reduce(|list, next| list.join([", "; 3], &next));
    let Formula { plain, latex, source } = list.unwrap_or_else(|| Formula::verbatim(""));
    Formula::new(
        format!("{name}({plain})"),
        format!("{}\\left({latex}\\right)", Formula::name(name).latex),
        format!("{name}({source})"),
    )
}

/// The first of these that no parameter's or component's name starts with.
pub(super) fn unused_name(scheme: &Scheme, choices: [&'static str; 3]) -> &'static str {
    let parameters = scheme.values_read.iter().map(|(name, _)| name);
    let taken: Vec<_> = parameters.chain(scheme.components.iter().map(|component| &component.name)).collect();
    choices.into_iter().find(|choice| !taken.iter().any(|name| name.starts_with(choice))).unwrap_or(choices[0])
}

impl Notation<'_> {
    pub fn weight(&self, weight: &Fraction) -> Formula {
        weight.formula(&self.scheme.parameters.names)
    }

    /// `head[i-1/2]`, for a place `shift` half cells from the centre of the cell at `offset`.
    fn indexed(&self, head: &Formula, offset: Cell, shift: [i32; 2]) -> Formula {
        let along = |axis: usize| {
            let place = 2 * i64::from(offset[axis]) + i64::from(shift[axis]);
            let letter = ["i", "j"][axis];
            match self.cell {
                Some(cell) => (cell + offset).spell(axis, shift[axis]),
                None if place == 0 => letter.to_owned(),
                None => format!("{letter}{}{}", if place > 0 { "+" } else { "" }, End::Left.spell(place)),
            }
        };
        let index = (0..self.scheme.dimension).map(along).collect::<Vec<_>>().join(",");
        Formula::new(
            format!("{}[{index}]", head.plain),
            Formula::latex_with_index(&head.latex, &index.replace("last", "\\mathrm{last}")),
            format!("{}[{index}]", head.source),
        )
    }

    /// `S`, `Mnew`, `Sold` or a stage; in LaTeX with the number of its step.
    pub fn name(&self, component: Component, time: Time) -> Formula {
        let bare = |component: Component| self.scheme.components[component.0].field_name();
        let name = bare(component);
        let at_step = |state, step: i64| Formula::latex_at_step(bare(state), step);
        let (text, latex) = match (self.scheme.components[component.0].role, time) {
            (Role::State, Time::Old) if self.scheme.is_semi_discrete() => (name.to_owned(), Formula::name(name).latex),
            (Role::State, Time::New) if self.scheme.is_semi_discrete() => {
                (rate_name(name), format!("\\frac{{d}}{{dt}} {}", Formula::name(name).latex))
            }
            (Role::State, Time::Old) => (name.to_owned(), at_step(component, 0)),
            (Role::State, Time::New) => (spelled_level(name, "new"), at_step(component, 1)),
            (Role::Level { of, back }, _) => (name.to_owned(), at_step(of, -i64::from(back))),
            (Role::Stage, _) => (name.to_owned(), Formula::name(name).latex),
        };
        Formula::new(&text, latex, &text)
    }

    fn true_data(&self, probe: &Probe, offset: Cell) -> Formula {
        let (Probe { derivative: [x, y], sampling, moment, .. }, equation) = (probe, &self.scheme.equation);
        let sampling = &sampling[..self.scheme.dimension];
        let is_mean = sampling.iter().any(|along| matches!(along, Sampling::Mean { .. }));
        let mut integrand = probe.reads(equation).formula();
        let mut factors = Vec::from_iter(power("h", (x + y) as i32));
        let (mut options, mut shift) = (Vec::new(), [0, 0]);
        let option = |name: &str, value: &Formula| Formula::name(name).join([" = "; 3], value);
        if let Moment::At(time) = moment
            && !time.is_zero()
        {
            options.push(option("t", &self.weight(time).times("dt", "\\Delta t", "dt")));
        }
        for ((along, name), shift) in sampling.iter().zip(["xi", "eta"]).zip(&mut shift) {
            match along {
                Sampling::Mean { power: exponent } => factors.extend(power(name, *exponent as i32)),
                Sampling::At(xi) if xi.is_one() => *shift = 1,
                Sampling::At(xi) if xi.is_zero() && !is_mean => {}
                Sampling::At(xi) => options.push(option(name, &self.weight(xi))),
            }
        }
        if *moment == Moment::OverStep {
            let flux = self.indexed(&Formula::name("exact_flux"), offset, shift);
            let speed = match equation.is_implied() {
                true => Formula::verbatim("u"),
                false => call("", [self.weight(&in_true_units(&equation.matrix(0)[0][0], self.scheme))]),
            };
            return flux.join(["/"; 3], &speed);
        }
        for factor in factors {
            integrand = factor.join([" ", " ", "*"], &integrand);
        }
        if probe.is_coefficient(equation)
            && integrand == probe.reads(equation).formula()
            && !is_mean
            && options.is_empty()
        {
            return self.indexed(&integrand, offset, shift);
        }
        let head = call(if is_mean { "average" } else { "exact" }, [integrand].into_iter().chain(options));
        self.indexed(&head, offset, shift)
    }

    pub fn tap(&self, Tap { source, offset }: Tap) -> Formula {
        match source {
            Source::Value(component, time) => {
                self.indexed(&self.name(component, time), offset, self.scheme.components[component.0].shift)
            }
            Source::True(probe) => self.true_data(&self.scheme.probes[probe], offset),
            Source::Limited(index) => {
                let number = self.limiters.range(..=index).count();
                let [i, j] = self.limiters[&index];
                let letter = unused_name(self.scheme, ["phi", "psi", "chi"]);
                let name = Formula {
                    latex: format!("\\{letter}^{{({number})}}"),
                    ..Formula::name(&format!("{letter}{number}"))
                };
                self.indexed(&name, [offset[0] + i, offset[1] + j], [0, 0])
            }
            Source::One => Formula::verbatim(1),
        }
    }

    /// Each weight times what it reads.
    pub fn terms(&self, stencil: &Stencil) -> Vec<Formula> {
        let term = |(tap, weight): &(Tap, Fraction)| match tap.source {
            Source::One => self.weight(weight),
            _ => times(&self.weight(weight), &self.tap(*tap)),
        };
        stencil.terms.iter().map(term).collect()
    }

    /// The name of the limiter of this index, and what it stands for.
    pub fn limiter(&self, index: usize) -> (Formula, Formula) {
        let (limiter, [i, j]) = (&self.scheme.limiters[index], self.limiters[&index]);
        let centred = |Tap { source, offset }| Tap { source, offset: [offset[0] - i, offset[1] - j] };
        let arguments = limiter.arguments.iter().map(|argument| {
            let terms = argument.terms.iter().map(|(tap, weight)| (centred(*tap), weight.clone()));
            Formula::sum(self.terms(&Stencil { terms: terms.collect() }))
        });
        (
            self.tap(centred(Tap { source: Source::Limited(index), offset: [0, 0] })),
            applied(limiter.function, arguments),
        )
    }
}

fn applied(function: Nonlinearity, arguments: impl Iterator<Item = Formula>) -> Formula {
    let signs = match function {
        Nonlinearity::Minmod => return call("minmod", arguments),
        Nonlinearity::Min => return call("min", arguments),
        Nonlinearity::Max => return call("max", arguments),
        Nonlinearity::Abs => return call("abs", arguments),
        Nonlinearity::Product => [" · ", " \\cdot ", "*"],
        Nonlinearity::Quotient => ["/"; 3],
    };
    let bracketed = |Formula { plain, latex, source }| {
        Formula::new(format!("({plain})"), format!("\\left({latex}\\right)"), format!("({source})"))
    };
    arguments.map(bracketed).reduce(|all, next| all.join(signs, &next)).unwrap_or_else(|| Formula::verbatim(1))
}
