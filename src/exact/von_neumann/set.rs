//! Sets of CFL numbers: unions of intervals with algebraic ends.

use crate::algebra::{Formula, Rational, RealAlgebraic};

/// One end of an interval.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Endpoint {
    pub value: RealAlgebraic,
    /// The end itself belongs to the interval.
    pub closed: bool,
}

/// An interval, or a point if its ends are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LambdaInterval {
    pub lower: Endpoint,
    /// `None` if it goes on for ever.
    pub upper: Option<Endpoint>,
}

/// A set of `lambda > 0`. Equal sets are equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StableSet {
    /// Ascending, not empty, and neither overlapping nor touching.
    intervals: Vec<LambdaInterval>,
}

/// The root of a small rational is recognised even where its polynomial is too large to factor.
fn simplest(value: &RealAlgebraic) -> RealAlgebraic {
    let (square, slack) = (value.approximate().sqr(), Rational::from(10).pow(-17));
    let guess = Rational::simplest_in(&square - &square * &slack, &square + &square * &slack);
    let is_small = value.rational().is_none() && *guess.denominator() < 100_000u32.into();
    let root = is_small.then(|| RealAlgebraic::from(guess).sqrt()).flatten();
    root.filter(|root| root == value).unwrap_or_else(|| value.simplified())
}

impl Endpoint {
    /// Where every set starts at the lowest: at zero, which is left out.
    pub fn origin() -> Self {
        Self { value: Rational::ZERO.into(), closed: false }
    }

    /// Whether this lower end lies beyond an `upper` one. `tie` says so for equal values.
    fn is_beyond(&self, upper: Option<&Self>, tie: fn(bool, bool) -> bool) -> bool {
        upper.is_some_and(|upper| {
            let order = self.value.cmp(&upper.value);
            order.is_gt() || order.is_eq() && tie(self.closed, upper.closed)
        })
    }
}

impl LambdaInterval {
    pub fn point(value: RealAlgebraic) -> Self {
        let end = Endpoint { value, closed: true };
        Self { lower: end.clone(), upper: Some(end) }
    }

    pub fn is_point(&self) -> bool {
        self.lower.closed && self.upper.as_ref() == Some(&self.lower)
    }
}

impl StableSet {
    /// The positive part of the union of any intervals.
    pub fn new(intervals: impl IntoIterator<Item = LambdaInterval>) -> Self {
        let mut sorted: Vec<LambdaInterval> = Vec::new();
        for mut interval in intervals {
            if interval.lower.value <= Rational::ZERO {
                interval.lower = Endpoint::origin();
            }
            let lower = &interval.lower;
            if !lower.is_beyond(interval.upper.as_ref(), |a, b| !a || !b) {
                let key = (&lower.value, !lower.closed);
                let place = sorted.partition_point(|other| (&other.lower.value, !other.lower.closed) < key);
                sorted.insert(place, interval);
            }
        }
        sorted.dedup_by(|next, kept| {
            let joined = !next.lower.is_beyond(kept.upper.as_ref(), |a, b| !a && !b);
            if joined {
                let both = kept.upper.take().zip(next.upper.take());
                kept.upper = both.map(|(a, b)| if (&a.value, a.closed) < (&b.value, b.closed) { b } else { a });
            }
            joined
        });
        Self { intervals: sorted }
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::new(self.intervals.iter().chain(&other.intervals).cloned())
    }

    /// The interval that starts at 0, if there is one.
    pub fn first_range(&self) -> Option<&LambdaInterval> {
        self.intervals().first().filter(|interval| interval.lower == Endpoint::origin())
    }

    /// With each end in its simplest form.
    pub(super) fn simplified(mut self) -> Self {
        for LambdaInterval { lower, upper } in &mut self.intervals {
            upper.iter_mut().chain([lower]).for_each(|end| end.value = simplest(&end.value));
        }
        self
    }

    pub fn intervals(&self) -> &[LambdaInterval] {
        &self.intervals
    }

    pub fn is_never(&self) -> bool {
        self.intervals.is_empty()
    }

    pub fn is_always(&self) -> bool {
        self.intervals == [LambdaInterval { lower: Endpoint::origin(), upper: None }]
    }

    pub fn contains<T>(&self, lambda: &T) -> bool
    where
        RealAlgebraic: PartialOrd<T>,
    {
        self.intervals.iter().any(|LambdaInterval { lower, upper }| {
            let is_at = |end: &Endpoint| end.closed && end.value == *lambda;
            (lower.value < *lambda || is_at(lower)) && upper.iter().all(|end| end.value > *lambda || is_at(end))
        })
    }

    /// With one value put in, or taken out.
    pub(super) fn with_value(&self, value: &RealAlgebraic, is_in: bool) -> Self {
        if is_in {
            return self.union(&Self::new([LambdaInterval::point(value.clone())]));
        }
        let split = |interval: &LambdaInterval| {
            if !Self::new([interval.clone()]).contains(value) {
                return vec![interval.clone()];
            }
            let open = Endpoint { value: value.clone(), closed: false };
            vec![
                LambdaInterval { upper: Some(open.clone()), ..interval.clone() },
                LambdaInterval { lower: open, ..interval.clone() },
            ]
        };
        Self::new(self.intervals.iter().flat_map(split))
    }

    /// What may follow "stable for": `λ ≤ 1 or λ = 2`, `no λ > 0`, `every λ > 0`.
    pub fn formula(&self) -> Formula {
        self.formula_in(&Formula::name("lambda"))
    }

    /// The same, with another number in the place of `λ`.
    pub fn formula_in(&self, number: &Formula) -> Formula {
        self.written(number.clone(), RealAlgebraic::formula_and_definition)
    }

    /// All digits of a positive number that has at most 15 after the point.
    pub fn decimal(value: &Rational) -> Option<String> {
        let shifted = |places: usize| value * Rational::from(10).pow(places as isize);
        let places = (0..=15).find(|places| shifted(*places).denominator().is_one())?;
        let digits = format!("{:0>1$}", shifted(places).numerator().to_string(), places + 1);
        let (whole, rest) = digits.split_at(digits.len() - places);
        Some(if rest.is_empty() { digits.clone() } else { format!("{whole}.{rest}") })
    }

    /// With the ends that are decimals written so.
    pub fn decimal_formula(&self) -> Formula {
        self.written(Formula::name("lambda"), |value| match value.rational().and_then(|value| Self::decimal(&value)) {
            Some(digits) => (Formula::verbatim(digits), None),
            None => value.formula_and_definition(),
        })
    }

    fn written(&self, lambda: Formula, write: impl Fn(&RealAlgebraic) -> (Formula, Option<Formula>)) -> Formula {
        if self.is_never() || self.is_always() {
            let word = if self.is_never() { "no " } else { "every " };
            let positive = lambda.join([" > "; 3], &Formula::verbatim(0));
            return Formula::words(word).join([""; 3], &positive);
        }
        let mut definitions = Vec::new();
        let mut value = |end: &Endpoint| {
            let (value, definition) = write(&end.value);
            definitions.extend(definition.map(|text| value.join([" is ", "\\text{ is }", " is "], &text)));
            value
        };
        let less = |end: &Endpoint| {
            if end.closed { [" ≤ ", " \\le ", " <= "] } else { [" < "; 3] }
        };
        let more = |end: &Endpoint| {
            if end.closed { [" ≥ ", " \\ge ", " >= "] } else { [" > "; 3] }
        };
        let parts = self.intervals.iter().map(|LambdaInterval { lower, upper }| match upper {
            None => lambda.join(more(lower), &value(lower)),
            Some(upper) if upper == lower => lambda.join([" = "; 3], &value(upper)),
            Some(upper) if *lower == Endpoint::origin() => lambda.join(less(upper), &value(upper)),
            Some(upper) => value(lower).join(less(lower), &lambda).join(less(upper), &value(upper)),
        });
        let set = parts.reduce(|set, part| set.join([" or ", "\\text{ or }", " or "], &part));
        let define = |set: Formula, text| set.join([", where ", "\\text{, where }", ", where "], text);
        definitions.iter().fold(set.unwrap_or(lambda), define)
    }
}
