//! Which case of the theorem a scheme falls under.

use super::*;

const LAX_WENDROFF: &str = "set domain = bounded\nF[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n";

fn bound(scheme: &Scheme) -> Result<ErrorBound, ConvergenceGap> {
    budgeted(|| error_bound(scheme, &analysed(scheme))).unwrap()
}

#[test]
fn a_correction_that_decays_costs_nothing() {
    for text in [
        "include \"muscl_trap_forward\"\nset lambda = 0.8",
        "include \"muscl_trap\"\nset period = 11",
        "include \"leapfrog\"",
        "include \"boundaries/inverse_lax_wendroff.scheme\"",
    ] {
        assert_eq!(bound(&fixed(text)), Ok(ErrorBound::Power), "{text}");
    }
    assert_eq!(bound(&scheme("include \"muscl_trap_forward\"\nset lambda = 0.8")), Ok(ErrorBound::Power));
    let layer = format!("{LAX_WENDROFF}S[-1] = average(s)[-1]\nS[last+1] = S[last]");
    assert_eq!(bound(&fixed(&layer)), Ok(ErrorBound::Power));
}

#[test]
fn a_wave_costs_a_logarithm_at_fixed_values() {
    // The inflow's flux is off at second order; and the interior cells' error meets true data at the outflow.
    for ends in [
        "F[-1/2] = u*exact(s, t = dt/2)[-1/2]\nS[last+1] = 2*S[last] - S[last-1]",
        "S[-1] = average(s)[-1]\nS[last+1] = average(s)[last+1]",
    ] {
        let text = format!("{LAX_WENDROFF}{ends}");
        assert_eq!(bound(&fixed(&text)), Ok(ErrorBound::WithLogarithm), "{ends}");
        assert_eq!(bound(&scheme(&text)), Err(ConvergenceGap::WaveInRange), "{ends}");
    }
}

#[test]
fn what_the_theorem_leaves_out_is_named() {
    let plane = "param lambda = 0.4\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n\
        F[1/2,0] = u*(S[0,0] + (S[1,0] - 2*S[0,0] + S[-1,0])/8)";
    let with_data = format!("{CUT}F[i+1/2] = u*(S[i] + (dx[i] - u*dt)/2*exact(s_x)[i])");
    let idle_state = format!(
        "{CUT}F[i+1/2] = u*S[i]\nstate M[i] = exact(s)[i]\nMnew[i] = M[i] - u*dt*(M[i] - M[i-1])/(x[i] - x[i-1])"
    );
    for (text, gap) in [
        ("F[i+1/2] = u*S[i]/2", ConvergenceGap::NoOrder),
        (plane, ConvergenceGap::TwoDimensional),
        (&with_data, ConvergenceGap::InteriorReadsData),
        (&idle_state, ConvergenceGap::SecondMode),
    ] {
        assert_eq!(bound(&fixed(text)), Err(gap), "{text}");
    }
}
