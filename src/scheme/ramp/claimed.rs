//! The two sides of an expansion on the endless ramp, on every cell that it covers.

use super::claim_plan::PlannedClaim;
use super::endless::{ExactWall, RampScheme};
use super::fault::Evaluated;
use super::mesh::CutCellMesh;
use super::replay::{Replay, TapSum};
use super::uniform::known;
use crate::algebra::Fraction;
use crate::language::syntax::{Claim, Expression, Reference};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Number, Place, centre, owner, parity};
use crate::scheme::{Cell, Label, Lowering, Source, Subject, Units};

/// What a claim says of one place.
#[derive(Clone, Debug)]
pub(crate) struct RampSite {
    /// The field on the left, as a stencil of the place's cell; empty for `L`.
    pub field: TapSum<Fraction>,
    /// The coefficient of each derivative on the right.
    pub claimed: Vec<([u32; 2], Fraction)>,
}

/// An expansion with the scheme that it speaks of. A site is `None` where the claim's condition leaves the place out.
pub(crate) struct RampClaimed {
    pub scheme: RampScheme,
    /// 1 along x if the places are right edges, and along y if they are top edges.
    pub edge: Place,
    pub units: Units,
    /// The cells that the claim names; or else all cells of the first block under some height.
    pub sites: Vec<(Cell, Option<RampSite>)>,
    /// That height, and the site on all cells from there on.
    pub far: Option<(i32, Option<RampSite>)>,
    /// It speaks of the far cells alone.
    pub is_far: bool,
}

/// The left and the right side for the place that lies `shift` from a cell.
type BothSides<N> = Option<[TapSum<N>; 2]>;

fn both_sides<N: Number, M: CutCellMesh<Number = N>>(
    replay: &mut Replay<M>,
    claim: &PlannedClaim,
    cell: Cell,
    shift: Place,
) -> Evaluated<BothSides<N>> {
    replay.start(cell);
    let place = [0, 1].map(|axis| centre(cell)[axis] + shift[axis]);
    if !replay.mesh.is_open(place) || !replay.holds(&claim.test, cell)? {
        return Ok(None);
    }
    let mut field = claim.field.map_or(Ok(Vec::new()), |field| replay.terms(field))?;
    for (tap, _) in &mut field {
        tap.offset = [0, 1].map(|axis| tap.offset[axis] - owner(shift)[axis]);
    }
    Ok(Some([field, replay.terms(claim.claimed)?]))
}

impl<'p> Lowering<'p> {
    /// `subject = terms + O(h^below)`, where the subject is `L` or a field.
    pub fn ramp_claim(
        &mut self,
        claim: &'p Claim,
        subject: &'p Reference,
        terms: &'p [(bool, Expression)],
        below: u32,
    ) -> Lowered<RampClaimed> {
        let (wall, places, span) = (self.wall()?, self.subject(subject, claim.condition.as_ref())?, subject.name.span);
        let shift = places.shift();
        let (plan, planned) = self.plan(|lowering| lowering.plan_claim(claim, subject, terms, below, &places))?;
        let step = self.step_of(plan)?;
        let site = |sides: BothSides<Fraction>| {
            let [field, claimed] = sides?;
            let derivative =
                |source| if let Source::True(k) = source { step.plan.data[k].probe.derivative } else { [0, 0] };
            let claimed = claimed.into_iter().map(|(tap, weight)| (derivative(tap.source), weight)).collect();
            Some(RampSite { field, claimed })
        };
        let back = |[i, j]: Cell| [i - owner(shift)[0], j - owner(shift)[1]];
        let (cells, far): (Vec<Cell>, _) = match &places {
            Subject::Cells { labels, .. } if !labels.is_everything() => match labels.cells() {
                Some(cells) => (cells.map(Label::cell).collect(), None),
                None => {
                    let help = "give each index both its ends, or pick cells by `where`, as in `where layer[i,j] = 0`";
                    return refuse_with_help(span, "on the ramp, `for` names a finite set of cells", help);
                }
            },
            _ => {
                let far = self.far_from_wall(&step.plan, |replay| {
                    let sides = both_sides(replay, &planned, [0, 0], shift)?;
                    sides.map(|[field, claimed]| Ok([known(field, span)?, known(claimed, span)?])).transpose()
                })?;
                let top = wall.height_past(&far) + wall.height(owner(shift));
                let heights = if matches!(places, Subject::Far) { 0..0 } else { wall.floor()..top };
                (heights.map(|height| back(wall.cell(height))).collect(), Some((top, site(far.value))))
            }
        };
        let mesh = ExactWall { wall: &wall, parameters: &self.parameters };
        let (mut replay, mut sites) = (Replay::new(&step.plan, &mesh), Vec::new());
        for cell in cells {
            let place = [0, 1].map(|axis| centre(cell)[axis] + shift[axis]);
            let sides = both_sides(&mut replay, &planned, cell, shift).map_err(|fault| fault.on(Some(cell)))?;
            sites.push((owner(place), site(sides)));
        }
        let divisors = replay.divisors;
        self.parameters.divisors.written.extend(divisors);
        if sites.iter().map(|(_, site)| site).chain(far.iter().map(|(_, site)| site)).all(Option::is_none) {
            return refuse(claim.span, "this claim covers no fluid cell");
        }
        let (scheme, is_far) = (self.exact_ramp(&step, &wall)?, matches!(places, Subject::Far));
        Ok(RampClaimed { scheme, edge: parity(shift), units: planned.units, sites, far, is_far })
    }
}
