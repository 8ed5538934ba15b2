//! The premise of a proof of stability with ends: Kreiss's condition is not measured to fail.
//!
//! An energy bounds the step's powers in the 2-norm, with zero boundary data. That can hold where Kreiss's condition
//! fails, and `stable` is then refuted. So that the two claims never seem to contradict each other, no proof is given
//! there. The test only withholds proofs: passing it proves nothing, least of all between the samples of a range.

use super::curves::Chart;
use crate::algebra::Point;
use crate::exact::scheme_at;
use crate::numeric::fails_kreiss_condition;
use crate::scheme::{Regime, Scheme};
use std::borrow::Cow;

/// Values of the parameters that have passed the test. An energy is sought at no others.
pub(super) struct TestedSamples(Vec<Point>);

impl TestedSamples {
    /// The stages alone, at fixed values, need no test.
    pub fn for_stages() -> TestedSamples {
        TestedSamples(vec![Point::new()])
    }

    pub fn points(&self) -> &[Point] {
        &self.0
    }
}

/// Tests one scheme, at each point once.
pub(super) struct KreissTest<'a> {
    /// With sources, the principal part. `None` with diffusion, to which the condition does not apply.
    scheme: Option<Cow<'a, Scheme>>,
    passed: Vec<Point>,
}

impl<'a> KreissTest<'a> {
    pub fn new(scheme: &'a Scheme) -> KreissTest<'a> {
        let scheme = match scheme.equation.regime() {
            Regime::Hyperbolic => Some(Cow::Borrowed(scheme)),
            Regime::Sources => scheme.unforced().principal_part().ok().map(Cow::Owned),
            Regime::Parabolic | Regime::Stiff => None,
        };
        KreissTest { scheme, passed: Vec::new() }
    }

    /// The points as samples, or else the first at which the condition fails.
    pub fn samples(&mut self, points: Vec<Point>) -> Result<TestedSamples, Point> {
        points.iter().try_for_each(|point| self.test(point))?;
        Ok(TestedSamples(points))
    }

    /// The same for points of a chart's box. A failure is given by the parameters' values.
    pub fn samples_on(&mut self, chart: &Chart, points: Vec<Point>) -> Result<TestedSamples, Point> {
        points.iter().filter_map(|point| chart.parameters_at(point)).try_for_each(|point| self.test(&point))?;
        Ok(TestedSamples(points))
    }

    /// A parameter that the point leaves out has its run value. A point that is not admitted passes.
    pub fn test(&mut self, point: &Point) -> Result<(), Point> {
        let Some(scheme) = &self.scheme else { return Ok(()) };
        let parameters = &scheme.parameters;
        let mut whole = parameters.run_values.clone();
        whole.extend(point.clone());
        if !scheme.is_bounded() || self.passed.contains(&whole) || !parameters.region.contains(&whole) {
            return Ok(());
        }
        if scheme_at(scheme, &whole).is_ok_and(|fixed| fails_kreiss_condition(&fixed)) {
            return Err(whole);
        }
        self.passed.push(whole);
        Ok(())
    }
}
