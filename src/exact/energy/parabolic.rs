//! What an energy of the principal part must meet besides, if there are `1/h²` steps: its [`ParabolicPremise`].

use super::absorption::Absorption;
use super::check::Chain;
use super::step::{EnergyStep, Extent, ParabolicPremise};

impl EnergyStep {
    /// Whether there are `1/h²` steps, and some weight has a term in `h`.
    pub fn has_first_order_terms(&self) -> bool {
        match &self.parabolic {
            None | Some(ParabolicPremise::OneEnergy) => false,
            Some(ParabolicPremise::Convex(_)) => true,
            Some(ParabolicPremise::Dissipation(first_order) | ParabolicPremise::OtherLevels { first_order, .. }) => {
                first_order.rows().any(|row| !row.is_empty())
            }
        }
    }

    /// For the rates of a multistep method.
    pub fn with_terms_at_other_levels(mut self, is_damping: bool) -> EnergyStep {
        if let Some(ParabolicPremise::Dissipation(first_order)) = self.parabolic {
            self.parabolic = Some(ParabolicPremise::OtherLevels { first_order, is_damping });
        }
        self
    }

    /// All the parts of a scheme, bound to one interior energy. `None` where that is not enough, or is not needed.
    pub fn with_one_energy(parts: &[EnergyStep]) -> Option<Vec<EnergyStep>> {
        if parts.iter().any(EnergyStep::has_first_order_terms) || parts.iter().all(|part| part.parabolic.is_none()) {
            return None;
        }
        let bound = |part: &EnergyStep| EnergyStep {
            parabolic: part.parabolic.as_ref().map(|_| ParabolicPremise::OneEnergy),
            ..part.clone()
        };
        Some(parts.iter().map(bound).collect())
    }
}

impl Chain {
    /// Whether each interior link has the same multiple of the plain sum of squares.
    fn has_plain_interior(&self, step: &EnergyStep) -> bool {
        let interior = self.0.iter().enumerate().filter(|(k, _)| self.is_interior(step, *k)).map(|(_, link)| link);
        let mut weights = Vec::new();
        for link in interior {
            if link.energy.len() != step.held.len() || link.energy.keys().any(|[a, b]| a != b) {
                return false;
            }
            weights.extend(link.energy.values());
        }
        weights.windows(2).all(|pair| pair[0] == pair[1])
    }

    /// For a chain that proves the principal part stable: whether it meets the step's [`ParabolicPremise`].
    pub(super) fn serves_all_steps(&self, step: &EnergyStep) -> bool {
        let check = match &step.parabolic {
            None => return true,
            Some(ParabolicPremise::Convex(_)) => {
                return step.at_zero_width().is_some_and(|principal| self.with_norm_fluxes().proves_stable(&principal));
            }
            Some(ParabolicPremise::OneEnergy) => return self.has_plain_interior(step),
            Some(ParabolicPremise::Dissipation(first_order)) => Absorption::new(step, first_order, 0),
            // A window must hold every link whose energy reads what is made of one value.
            Some(ParabolicPremise::OtherLevels { first_order, .. }) => {
                let bands = self.0.iter().map(|link| link.last_read() - link.cells.end());
                Absorption::new(step, first_order, bands.max().unwrap_or(0))
            }
        };
        if let Extent::Block(period) = step.extent {
            return !step.has_first_order_terms() || check.holds_on_blocks(&self.0, period);
        }
        let (mut near, mut interior) = (Vec::new(), Vec::new());
        for (k, link) in self.0.iter().enumerate() {
            if self.is_interior(step, k) {
                interior.push((link, if k == 0 { -1 } else { 1 }));
            } else {
                near.push(link.clone());
            }
        }
        interior.iter().all(|(link, side)| check.holds_in_interior(link, *side))
            && (!step.has_first_order_terms() || check.holds_near(&near, &interior))
    }
}
