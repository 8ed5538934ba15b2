//! Verdicts that once took the interior scheme for the whole one, or an instability for divergence.

use super::{assert_claims, text, verdicts};
use stencilproof::SchemeFile;
use stencilproof::Verdict::{Measured, Proved, Refuted, Undecided};

/// Above row 10 the flux is downwind, and random data grow by 1e24 in 100 steps.
#[test]
fn a_half_plane_that_is_downwind_is_not_stable_and_is_not_run_as_upwind() {
    let scheme = text("half_plane_downwind");
    assert_claims(&scheme, &[("proved stable", Undecided), ("stable", Undecided), ("far stable", Proved)]);
    let file = SchemeFile::parse(&scheme).unwrap();
    assert!(file.run(32, Some(100)).unwrap_err().to_string().contains("no mesh to run on"));
    let audit = file.audit().unwrap();
    assert_eq!((audit.stable, audit.proved_stable, audit.monotone), (None, None, None));
}

/// All data leave the patch within 41 steps, and vanish.
#[test]
fn growth_on_a_patch_is_no_instability() {
    let scheme = text("unstable_on_a_patch");
    assert_eq!(verdicts(&scheme), [Undecided]);
    assert_eq!(SchemeFile::parse(&scheme).unwrap().audit().unwrap().stable, None);
}

#[test]
fn labelled_lines_that_cover_the_plane_are_the_scheme() {
    let scheme = text("unused_far_scheme");
    let claims = [("proved stable", Proved), ("converges at order 1", Proved), ("measured order 1", Measured)];
    assert_claims(&scheme, &claims);
    assert_claims(&scheme, &[("far stable up to 0.5 within 0.001 with mu = lambda", Measured)]);
    let audit = SchemeFile::parse(&scheme).unwrap().audit().unwrap();
    assert_eq!((audit.stable, audit.converges_at_order), (Some(true), Some(1)));
    let upwind = SchemeFile::parse("set lambda = 0.4\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]").unwrap();
    assert_eq!(SchemeFile::parse(&scheme).unwrap().run(16, None).unwrap(), upwind.run(16, None).unwrap());
}

/// The unlabelled line is downwind, but holds on one row only.
#[test]
fn an_interior_scheme_on_a_strip_decides_nothing() {
    let scheme = text("unused_far_scheme").replace("j >= 0", "j >= 1");
    assert_eq!(SchemeFile::parse(&scheme).unwrap().audit().unwrap().stable, None);
    assert_claims(&scheme, &[("proved unstable", Undecided)]);
}

/// The powers grow like n on one short wave, and the error falls like h² all the same.
#[test]
fn slow_growth_refutes_stability_but_not_convergence() {
    let scheme = text("jordan_block");
    assert_claims(&scheme, &[("converges at order 2", Undecided), ("proved stable", Refuted)]);
    assert_claims(&scheme, &[("converges at order 2 with lambda = 0.81", Refuted)]);
    let file = SchemeFile::parse(&scheme).unwrap();
    // The relative error of the speed is (1/12 + λ²/6)θ², so the error is that times h² and the largest |s_xxx|.
    for (profile, limit) in [("sine", 47.13), ("exp(sin(2*pi*x))", 191.9)] {
        let error = file.set(&format!("profile = {profile}")).unwrap().run(1280, None).unwrap().linf;
        assert!((error * 1280.0_f64.powi(2) / limit - 1.0).abs() < 0.005, "{error}");
    }
    let conclusion = file.audit().unwrap().conclusion;
    assert!(
        conclusion.contains("does not rule out convergence") && !conclusion.contains("no order holds"),
        "{conclusion}"
    );
}

/// The one-step error has order 4, but the Jordan block at 1 sums it twice, and the scheme converges at order 2.
#[test]
fn an_order_that_assumes_stability_refutes_no_lower_one() {
    let scheme = "Snew[i] = 2*S[i] - Sold[i] + lambda^2*(S[i+1] - 2*S[i] + S[i-1])";
    assert_claims(scheme, &[("converges at order 2", Undecided), ("measured order 2", Measured)]);
    let conclusion = SchemeFile::parse(scheme).unwrap().audit().unwrap().conclusion;
    assert!(conclusion.contains("no order is proved. Runs show order 2.0"), "{conclusion}");
}
