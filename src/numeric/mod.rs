//! Floating-point runs of a scheme whose parameters all have values, and what is measured from them.

mod amplification;
mod boundary_data;
mod coefficient;
pub(crate) mod convergence;
pub(crate) mod energy;
mod error;
mod families;
mod gain;
mod least_squares;
pub(crate) mod linear;
mod mesh;
mod nearest;
mod profile;
mod quadrature;
mod random;
mod run;
mod solution;
mod spectrum;
mod step;
#[cfg(test)]
mod tests;
mod variation;
mod weights;

pub(crate) use amplification::{
    Limit2d, Wave, fault_2d, limit_2d, limit_in_lambda, practical_limit, wave_curves, witness_2d,
};
pub(crate) use coefficient::{measured_coefficient, measured_term, plain_data};
pub(crate) use error::{RunError, Undetermined};
pub(crate) use families::{
    Advection, AxisProbe, Coarseness, Harmonic, SmoothData, SolutionKind, SolutionOutline, SolutionTime, value_ranges,
};
pub(crate) use gain::gain_per_crossing;
pub(crate) use least_squares::least_squares;
pub(crate) use mesh::{COARSEST_N, RunMesh, mesh_sizes, reach, usual_sizes};
pub(crate) use profile::Profile;
pub(crate) use quadrature::gauss_rule;
pub(crate) use random::Random;
pub(crate) use run::{Correction, Run, RunOptions, StateErrors, planned_steps, run};
pub(crate) use solution::{AxisFactor, ExactSolution, TrueSolution};
pub(crate) use spectrum::{
    FineMeshes, FiniteSpectrum, GrowingMode, Growth, GrowthLaw, IllPosed, Mode, SpectrumDoubt, SpectrumVerdict,
    StableRange, StableWindow, WHOLE_BUDGET, WallGrowth, fails_kreiss_condition, finite_spectrum, growth,
    growth_within, is_slow_to_measure, largest_eigenvalues, stable_windows, undetermined_on_wall, wall_growth,
    wall_windows,
};
pub(crate) use step::{Marching, NODES, Stepper, Substeps};
pub(crate) use variation::{Variation, variation_search};
pub(crate) use weights::{check_one_state, reads_beyond_boundary_data, reads_solution, solving_order};
