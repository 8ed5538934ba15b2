//! What becomes of the error as a cut cell shrinks to nothing, at a fixed CFL number.
//!
//! A proof "for every alpha" gives each alpha a constant of its own, so it does not tell whether the small cell
//! problem is solved. A correction with a pole at 0 proves that it is not, and an audit may prove that it is.
//! All else here is measured.

use crate::algebra::{Fraction, Rational, budgeted};
use crate::exact::{Order, OrderAnalysis, convergence_order};
use crate::numeric::{Mode, RunMesh, RunOptions, SpectrumVerdict, finite_spectrum, run, usual_sizes};
use crate::scheme::{Dynamics, End, ParameterRange, Scheme, Symbols};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::far_stability;
use crate::verify::proof::{Scope, UniformBound, branches};
use crate::verify::range::growth_at_values;
use crate::verify::variant::Variant;

/// The sizes that are tried, as one over these: a moderate one, a small one and the smallest.
const MODERATE: u32 = 4;
const SMALL: u32 = 1000;
pub(crate) const SMALLEST: u32 = 1_000_000;
/// The meshes of the runs, and the most cells times steps in one.
const SIZES: [usize; 2] = [40, 320];
const MOST_UPDATES: f64 = 2e7;
/// An error has grown if it is so many times as large.
const GROWN: f64 = 4.0;
/// An order has fallen if it is lower by this.
const FALLEN: f64 = 0.6;

#[derive(Clone, Debug)]
pub(crate) enum SmallCellLimit {
    /// Proved: the correction, and with it the error, has a term like `h^order / alpha^power`.
    CorrectionGrows {
        order: u32,
        power: u32,
    },
    /// The file ties `lambda` to the cell's size.
    TimeStepShrinks,
    /// Measured at the smallest size, like the rest.
    Unstable,
    /// On a fixed mesh the error grows like about `1/alpha^power`.
    ErrorGrows {
        power: f64,
    },
    OrderFalls {
        from: f64,
        to: f64,
    },
    /// The rates of a semi-discrete scheme grow like about `1/alpha^power`.
    Stiff {
        power: f64,
    },
    ErrorBounded,
    /// Proved: one error constant serves all sizes in the scope, down to 0.
    OneConstant(UniformBound, Scope),
    Undecided(Obstacle),
}

impl SmallCellLimit {
    /// Whether a proof of one error constant leaves nothing to add. It overrules errors that seem to grow, since they
    /// may level off below the sizes that were tried.
    fn is_harmless(&self) -> bool {
        use SmallCellLimit::{ErrorBounded, ErrorGrows, OrderFalls, Undecided};
        matches!(self, ErrorBounded | ErrorGrows { .. } | OrderFalls { .. } | Undecided(_))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SmallCell {
    /// The parameter that tends to 0.
    pub name: String,
    pub limit: SmallCellLimit,
}

impl SmallCell {
    /// Puts a proof on these ranges in the place of a measurement, if it speaks of this parameter down to 0.
    pub fn take_proof(&mut self, bound: UniformBound, scope: &Scope) {
        if self.is_covered_by(scope) {
            self.limit = SmallCellLimit::OneConstant(bound, scope.clone());
        }
    }

    /// Whether one error constant on these ranges says all that there is to say of this cell.
    pub fn is_covered_by(&self, scope: &Scope) -> bool {
        self.limit.is_harmless()
            && scope.ranges.iter().any(|range| range.name == self.name && range.low.value.is_zero())
    }
}

fn one_over(divisor: u32) -> Rational {
    Rational::ONE / Rational::from(divisor)
}

fn narrowest(scheme: &Scheme) -> f64 {
    scheme.widths.values().filter_map(|width| width.float()).fold(1.0, f64::min)
}

/// The parameters with which some width tends to 0. Where no cell has a width of its own, `alpha` can still place
/// a boundary between the nodes.
fn size_parameters(variant: &Variant, scheme: &Scheme) -> Vec<String> {
    let shrinks = |name: &String| {
        let widths = |divisor| variant.with(name, one_over(divisor)).at_values().map(|there| there.widths.clone());
        let (Ok(small), Ok(smallest)) = (widths(SMALL), widths(SMALLEST)) else { return name == "alpha" };
        let size = |width: &Fraction| width.float().unwrap_or(1.0);
        smallest.iter().any(|(cell, width)| GROWN * size(width) < small.get(cell).map_or(1.0, size))
    };
    let names = variant.values().unwrap_or_default().into_iter().map(|(name, _)| name);
    names
        .filter(|name| if scheme.widths.is_empty() { name == "alpha" } else { name != "lambda" && shrinks(name) })
        .collect()
}

/// The strongest pole at 0 of a correction that is known in closed form, with the other parameters at their values.
fn pole_of_correction(variant: &Variant, name: &str) -> Option<SmallCellLimit> {
    let near_zero = ParameterRange::closed(name, Rational::ZERO, one_over(SMALLEST));
    let (all, _) = branches(variant, &[near_zero]).ok()?;
    let reaches_zero = |range: &ParameterRange| range.low.value.is_zero() && range.value().is_none();
    let branch = all.iter().find(|branch| !branch.has_case() && branch.ranges.iter().all(reaches_zero))?;
    let (scheme, symbol) = (&branch.scheme, branch.symbol(variant, name)?);
    let pole = |analysis: &OrderAnalysis| {
        let is_proved = analysis.has_correction() && analysis.inverse.is_shown();
        let forms =
            scheme.states().filter_map(|state| analysis.closed_forms(state)).flatten().filter(|form| !form.ambiguous);
        let values = forms.flat_map(|form| form.cells().map(|i| form.value(i)));
        let power = values.map(|value| -value.valuation(symbol)).max().filter(|&power| is_proved && power > 0)?;
        Some((power as u32, analysis.error_order?))
    };
    let strongest = || {
        let analysis = convergence_order(scheme).ok()?;
        End::BOTH.iter().filter_map(|&end| analysis.at_end(end)).chain([&analysis]).filter_map(pole).max()
    };
    budgeted(strongest).ok()?.map(|(power, order)| SmallCellLimit::CorrectionGrows { order, power })
}

/// The largest errors at the final time, on a coarse and a fine mesh.
struct Errors {
    sizes: [f64; 2],
    order: f64,
    is_round_off: [bool; 2],
}

/// `None` if a run blew up.
fn errors(variant: &Variant) -> Answer<Option<Errors>> {
    let (scheme, options) = (variant.at_values()?, variant.run_options(None, false)?);
    let mut runs = Vec::new();
    for n in usual_sizes(&scheme, &SIZES) {
        let mesh = RunMesh::new(&scheme, n)?;
        if mesh.lap() * mesh.cells() as f64 > MOST_UPDATES {
            return Err(Obstacle::other("the runs would take too long"));
        }
        runs.push(run(&scheme, &RunOptions { n, ..options.clone() }, &|_| {})?);
    }
    Ok(match &runs[..] {
        [coarse, .., fine] if coarse.blew_up.is_none() && fine.blew_up.is_none() => Some(Errors {
            sizes: [coarse.linf, fine.linf],
            order: (coarse.linf / fine.linf).ln() / (fine.n as f64 / coarse.n as f64).ln(),
            is_round_off: [coarse, fine].map(|run| run.linf <= run.round_off),
        }),
        _ => None,
    })
}

fn limit(variant: &Variant, name: &str) -> Answer<SmallCellLimit> {
    let [moderate, small, smallest] = [MODERATE, SMALL, SMALLEST].map(|divisor| variant.with(name, one_over(divisor)));
    let refused = |obstacle| Obstacle::other(format!("the file does not admit so small a value ({obstacle})"));
    let scheme = smallest.at_values().map_err(refused)?;
    let lambda = |scheme: &Scheme| scheme.lambda.float().unwrap_or(0.0);
    if !scheme.is_semi_discrete() && GROWN * lambda(&scheme) < lambda(&*small.at_values().map_err(refused)?) {
        return Ok(SmallCellLimit::TimeStepShrinks);
    }
    let grows =
        |verdict| matches!(verdict, SpectrumVerdict::Grows { mode, .. } if !matches!(mode, Mode::Marginal { .. }));
    if growth_at_values(&smallest).is_ok_and(|found| grows(found.growth.verdict)) {
        return Ok(SmallCellLimit::Unstable);
    }
    if let Some(proved) = pole_of_correction(variant, name) {
        return Ok(proved);
    }
    let (Some(small), Some(smallest)) = (errors(&small)?, errors(&smallest)?) else {
        return Ok(SmallCellLimit::Unstable);
    };
    let moderate = errors(&moderate).ok().flatten();
    let reference = moderate.as_ref().unwrap_or(&small);
    // A term of high order shows on the coarse mesh alone.
    let gains = (0..2).filter(|&k| !smallest.is_round_off[k]).map(|k| smallest.sizes[k] / small.sizes[k]);
    let gain = gains.fold(0.0, f64::max);
    Ok(if gain > GROWN {
        SmallCellLimit::ErrorGrows { power: gain.ln() / (f64::from(SMALLEST) / f64::from(SMALL)).ln() }
    } else if smallest.sizes[1] <= GROWN * reference.sizes[1] {
        SmallCellLimit::ErrorBounded
    } else if smallest.is_round_off[1] {
        SmallCellLimit::Undecided(Obstacle::other("round-off hides the error on so small a cell"))
    } else if smallest.order < reference.order - FALLEN {
        SmallCellLimit::OrderFalls { from: reference.order, to: smallest.order }
    } else {
        SmallCellLimit::ErrorBounded
    })
}

/// The largest modulus of an eigenvalue of a semi-discrete scheme. Large weights need not make it large, as a ghost
/// penalty shows; but with a limiter they are all that is known.
fn fastest_rate(scheme: &Scheme) -> Option<f64> {
    let Dynamics::Rates(rates) = scheme.dynamics() else { return None };
    if !scheme.is_linear() && !scheme.has_stages() {
        return Some(rates.sizes().largest);
    }
    let eigenvalues = finite_spectrum(scheme, false).ok()?.eigenvalues;
    eigenvalues.iter().map(|eigenvalue| eigenvalue.z.norm()).reduce(f64::max)
}

/// The same; but rates without a bound would leave an explicit method a time step that shrinks with the cell.
fn limit_with_rates(variant: &Variant, name: &str) -> Answer<SmallCellLimit> {
    let size = |divisor| fastest_rate(&*variant.with(name, one_over(divisor)).at_values().ok()?);
    let gain = size(SMALLEST).zip(size(SMALL)).map_or(1.0, |(smallest, small)| smallest / small);
    match limit(variant, name) {
        Ok(SmallCellLimit::ErrorBounded | SmallCellLimit::Undecided(_)) | Err(_) if gain > GROWN => {
            Ok(SmallCellLimit::Stiff { power: gain.ln() / (f64::from(SMALLEST) / f64::from(SMALL)).ln() })
        }
        found => found,
    }
}

/// The worst finding over the parameters that shrink a cell. `None` if the scheme has no cut cell, or fails whatever
/// the size of that.
pub(crate) fn small_cell(variant: &Variant) -> Option<SmallCell> {
    let scheme = variant.at_values().ok().filter(|scheme| scheme.dimension == 1)?;
    let names = size_parameters(variant, &scheme);
    if names.is_empty() && narrowest(&scheme) == 1.0 {
        return None;
    }
    if scheme.has_far_cells() && far_stability(&scheme).is_ok_and(|far| !far.is_stable()) {
        return None;
    }
    let each = names.into_iter().map(|name| {
        let limit = limit_with_rates(variant, &name).unwrap_or_else(SmallCellLimit::Undecided);
        SmallCell { name, limit }
    });
    let rank = |found: &SmallCell| match found.limit {
        SmallCellLimit::ErrorBounded => 2,
        SmallCellLimit::Undecided(_) => 1,
        _ => 0,
    };
    let worst = each.min_by_key(rank).unwrap_or_else(|| {
        let reason =
            Obstacle::other("no cell's width tends to 0 with a parameter other than `lambda`, as in `dx[0] = alpha*h`");
        SmallCell { name: "alpha".to_owned(), limit: SmallCellLimit::Undecided(reason) }
    });
    let diverges = |analysis: &OrderAnalysis| matches!(analysis.lap[0].order, Order::Inconsistent | Order::Exactly(0));
    let is_idle = rank(&worst) > 0 && variant.order(Symbols::None).is_ok_and(|analysis| diverges(&analysis));
    (!is_idle).then_some(worst)
}
