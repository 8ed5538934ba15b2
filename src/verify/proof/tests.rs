//! The check refuses what the search found, once that is spoiled.

use super::*;
use crate::algebra::Fraction;
use crate::exact::energy::EnergyStep;
use crate::scheme::testing::fixed;

fn certified(text: &str) -> Certified {
    let Ok(Stable::Energy(mut parts, _)) = stable_scheme(&fixed(text), SearchLimits::OF_CLAIM) else {
        panic!("no energy for {text}")
    };
    parts.remove(0)
}

#[test]
fn a_certificate_with_any_one_entry_spoiled_is_refused() {
    for period in ["none", "5"] {
        let Certified { step, chain } = certified(&format!("include \"muscl_trap_forward\"\nset period = {period}"));
        assert!(chain.proves_stable(&step));
        let mut count = 0;
        for (k, link) in chain.0.iter().enumerate() {
            for (form, entries) in [&link.energy, &link.inflow, &link.outflow].into_iter().enumerate() {
                for pair in entries.keys() {
                    let mut spoiled = chain.clone();
                    let link = &mut spoiled.0[k];
                    let weight =
                        [&mut link.energy, &mut link.inflow, &mut link.outflow][form].get_mut(pair).map(|weight| {
                            *weight += Fraction::integer(-1000);
                        });
                    assert!(weight.is_some() && !spoiled.proves_stable(&step), "{period}: {k}, {form}, {pair:?}");
                    count += 1;
                }
            }
        }
        assert!(count > 20);
    }
}

#[test]
fn a_certificate_for_another_scheme_is_refused() {
    let Certified { chain, .. } = certified("include \"muscl_trap_forward\"");
    let others = [
        "include \"small_cell_problem\"",
        "include \"muscl_trap\"",
        "include \"muscl_trap_forward\"\nset lambda = 0.801",
    ];
    for other in others {
        assert!(!chain.proves_stable(&EnergyStep::parts(&fixed(other)).unwrap()[0]), "{other}");
    }
}

/// Wherever the budget runs out, it is named as the reason.
#[test]
fn a_search_past_its_budget_proves_nothing() {
    use crate::algebra::Budget;
    let [bounded, growing] =
        ["muscl_trap_forward", "small_cell_problem"].map(|name| fixed(&format!("include \"{name}\"")));
    let limits = |power: u32| SearchLimits { unknowns: MOST_UNKNOWNS, budget: Budget::new(3_u64.pow(power)) };
    let of_stable: Vec<_> = (0..18).map(|power| stable_scheme(&bounded, limits(power)).err()).collect();
    let of_unstable: Vec<_> = (0..18).map(|power| unstable(&growing, limits(power)).err()).collect();
    for obstacles in [of_stable, of_unstable] {
        assert!(obstacles[5].is_some() && obstacles[17].is_none());
        assert!(obstacles.iter().flatten().all(|obstacle| obstacle.to_string().contains("past its budget")));
    }
}
