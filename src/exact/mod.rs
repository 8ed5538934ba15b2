//! Exact analysis of a scheme. No float decides anything here.

mod amplification;
mod banded;
mod bounded;
mod caveats;
mod complex;
mod conservation;
mod correction;
mod design;
mod dissipation;
mod dominance;
pub(crate) mod energy;
mod error;
mod expanders;
mod fine_meshes;
mod geometric;
mod inverse;
mod leftovers;
mod mass;
mod mesh;
mod missing_conditions;
mod modification;
mod modified;
mod monotone;
mod monotone_on_range;
mod multistep;
mod premise;
pub(crate) mod ramp;
mod relations;
pub(crate) mod runge_kutta;
mod special;
mod speeds;
mod stiff_inverse;
mod taylor;
pub(crate) mod von_neumann;
mod work;

pub(crate) use crate::scheme::Expansion;
pub(crate) use {
    amplification::{Amplification, WaveSum, amplification},
    banded::{NoDirection, ResponseRequest, Side, UNIT},
    bounded::{BoundedMembers, bounded_members},
    caveats::{UngivenData, partial_states, sums_errors_twice, ungiven_data},
    conservation::{Conservation, Leak, conservation, crosses_an_end, mass_defects},
    correction::{
        Approach, Certificate, ClosedForm, ClosureFinding, ClosureKind, ConvergenceGap, CorrectionFinding,
        CorrectionGrowth, CorrectionPart, Decay, DiffusiveFinding, ErrorBound, ErrorConstant, Existence, FrozenOrder,
        Gamma, GammaUnknown, Obstruction, Order, OrderAnalysis, ProvedOrder, RangeBound, UnboundedCorrection,
        convergence_order, decay, error_bound, frozen_order, has_one_correction, is_bounded_as_written, of_states,
    },
    design::{DesignSolution, solve_unknowns},
    error::ExactError,
    fine_meshes::coefficients_in_width,
    inverse::of_stages as inverse_of_stages,
    leftovers::{Moved, without_leftovers},
    mass::{mass_weights, quantities, unknowns_of},
    mesh::{centre_from_end, half_line, interior_in_use, samples, scheme_at, symbols_of},
    missing_conditions::{MissingConditions, missing_conditions},
    modification::{Modification, modification},
    modified::{FamilyDispersion, dispersion, modified_equation},
    monotone::{Monotonicity, NegativeWeight, keeps_maximum, monotone, monotone_on},
    monotone_on_range::monotone_on_range,
    multistep::MultistepMethod,
    premise::Premise,
    relations::Relations,
    special::{SpecialValues, special_values},
    speeds::{families_by_speed, other_speeds, true_speeds},
    taylor::{Expander, FreeTerm, GridFunction, Leading},
    von_neumann::{
        Endpoint, Instability, LambdaInterval, NeutralFault, Phase, Stability, StableSet, Torus, VonNeumannDoubt,
        VonNeumannError, WaveGain, Witness2d, stable_at, stable_set,
    },
};

#[cfg(test)]
mod tests;
pub(crate) use expanders::{Expanders, lines_of};
