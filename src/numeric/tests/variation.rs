use super::*;

const MINMOD: &str = "F[i+1/2] = u*(S[i] + (1 - lambda)/2*minmod(S[i+1] - S[i], S[i] - S[i-1]))\n";
const FLUX_BOUNDING: &str = "dx[0] = alpha*h\nF[i+1/2] = u*Snew[i] for i in -1..0\n";

#[test]
fn flux_bounding_is_tvd() {
    for alpha in ["1/2", "1e-12"] {
        for (explicit, lambda) in [(UPWIND, "1"), (MINMOD, "0.8")] {
            let scheme = fixed(&format!("{explicit}{FLUX_BOUNDING}set alpha = {alpha}\nset lambda = {lambda}"));
            let found = variation_search(&scheme).unwrap();
            assert!(matches!(found, Variation::NoRise { trials: 4000.., .. }), "{alpha}, {lambda}: {found:?}");
        }
    }
}

#[test]
fn a_rise_in_variation_comes_with_small_data() {
    let Ok(Variation::Rises(witness)) = variation_search(&fixed(&format!("{CUT}{UPWIND}set alpha = 1/2"))) else {
        panic!()
    };
    // A spike of 1 on cell -1 leaves 0.2 there and 1.6 on the cut cell.
    assert_eq!((witness.first_label, witness.values, witness.before), ((-1).into(), vec![1], 2.0));
    assert_close(witness.after, 3.2, 1e-14);
    let too_steep = "F[i+1/2] = u*(S[i] + 0.26*minmod(S[i+1] - S[i], S[i] - S[i-1]))";
    assert!(matches!(variation_search(&fixed(too_steep)), Ok(Variation::Rises(_))));
}
