//! Growth by a factor 1 + O(h) in a step, which stability allows.
//!
//! A wave can gain a fixed factor each time that it is reflected at both ends, or passes the cut cell of a ring.
//! No eigenvalue of a half-line or an endless line shows that, so it is measured by a run on random data.

use super::{Marching, Random, RunMesh, Substeps, mesh_sizes};
use crate::scheme::{Role, Scheme};

const SIZE: usize = 96;
/// The run takes as many crossings as its work allows, within these bounds.
const FEWEST_CROSSINGS: usize = 12;
const MOST_CROSSINGS: usize = 40;
/// In products of a weight and a value.
const WORK: f64 = 2e8;
/// A smaller gain is not told from the beats of modes that neither grow nor decay.
const LEAST_GAIN: f64 = 1.01;
/// Data that have shrunk by this factor hold no mode that grows.
const DECAYED: f64 = 1e-9;
/// The late rate of growth must be this share of the earlier one. Growth like a power of the time halves it.
const STEADY: f64 = 0.8;

/// The factor by which data grow in the time in which the fastest wave crosses the domain, if they keep growing.
/// For a linear 1d scheme of a first-order system, without a period. The boundary data are zero.
pub(crate) fn gain_per_crossing(scheme: &Scheme) -> Option<f64> {
    if !scheme.equation.is_hyperbolic() {
        return None;
    }
    let mesh = RunMesh::new(scheme, *mesh_sizes(scheme, &[SIZE]).first()?).ok()?;
    let weights: usize =
        scheme.far.iter().flat_map(|interior| &interior.equations).map(|equation| equation.terms.len() + 1).sum();
    let evaluations = Substeps::of(scheme).ok()?.map_or(1.0, |substeps| substeps.evaluations());
    let crossings =
        ((WORK / (evaluations * mesh.steps_for(1.0) * (mesh.cells() * weights) as f64)) as usize).min(MOST_CROSSINGS);
    if crossings < FEWEST_CROSSINGS {
        return None;
    }
    let kept = scheme.components_where(|role| role != Role::Stage);
    let places: Vec<_> = kept.flat_map(|component| (0..mesh.cells()).map(move |index| (component, index))).collect();
    let (mut marching, mut random) = (Marching::new(scheme, &mesh).ok()?, Random(1972));
    places.iter().for_each(|&(component, index)| marching.stepper.set(component, index, random.signed()));

    // The logarithm of the norm after each crossing. The values themselves are scaled back to the norm 1.
    let mut sizes = vec![0.0];
    for crossing in 0..crossings {
        (0..mesh.steps_for(1.0) as u64).for_each(|before| marching.step(before, &|_, _, _| 0.0));
        let stepper = &mut marching.stepper;
        let squares =
            places.iter().map(|&(component, index)| mesh.share(index) * stepper.get(component, index).powi(2));
        let norm = squares.sum::<f64>().sqrt();
        sizes.push(sizes[crossing] + norm.ln());
        if !norm.is_finite() || sizes[crossing + 1] < DECAYED.ln() {
            return None;
        }
        places
            .iter()
            .for_each(|&(component, index)| stepper.set(component, index, stepper.get(component, index) / norm));
    }
    let rate = |from: usize, to: usize| (sizes[to] - sizes[from]) / (to - from) as f64;
    let (earlier, late) = (rate(crossings / 4, crossings / 2), rate(crossings / 2, crossings));
    (late >= LEAST_GAIN.ln() && late >= STEADY * earlier).then(|| late.exp())
}
