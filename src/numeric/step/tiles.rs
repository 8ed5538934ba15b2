//! Several steps at once on a long line, tile by tile, so that the values stay in the cache between them.
//!
//! A *sweep* finds one set of components in one step. On a tile each sweep lies one reach further left than the one
//! before. It then finds all that it reads done, and writes over nothing that the next tile needs. The sweeps also
//! draw back by a reach from both ends of the mesh; what they leave out there is done last. Each value is the same sum
//! as in single steps.

use super::{Layout, Set, Stepper};
use std::ops::Range;

/// Cells in a tile: enough to make the start of a sweep cheap, and few enough for the second cache.
const TILE: usize = 4096;
/// Fewer values than this stay in that cache by themselves.
const LEAST_VALUES: usize = 1 << 15;

impl Stepper {
    /// Takes so many steps of a scheme that reads no true data.
    pub(in crate::numeric) fn steps(&mut self, mut count: usize) {
        let is_explicit = self.sets.iter().all(|set| set.factors.is_none());
        let has_tiles = is_explicit && self.layout.is_line() && self.old.len() >= LEAST_VALUES;
        // The sweeps lag by at most a quarter of the mesh.
        let most = self.layout.interior().len() / 4 / (self.sets.len() * self.layout.reach()).max(1);
        while count > 0 {
            let steps = if has_tiles { count.min(most).max(1) } else { 1 };
            match steps {
                1 => self.step(&|_, _| 0.0),
                _ => self.steps_by_tiles(steps),
            }
            count -= steps;
        }
    }

    fn steps_by_tiles(&mut self, steps: usize) {
        let (Range { start, end }, reach) = (self.layout.interior(), self.layout.reach());
        let sweeps = (0..steps * self.sets.len()).map(|sweep| (sweep, (sweep + 1) * reach));
        for tile in (start..end).step_by(TILE) {
            for (sweep, lag) in sweeps.clone() {
                let [from, to] = [tile, end.min(tile + TILE)].map(|place| place.saturating_sub(lag).max(start + lag));
                self.sweep(sweep, from..to);
            }
        }
        self.kept.iter().for_each(|&component| self.layout.fill_ghosts(&mut self.old[self.layout.field(component)]));
        for (sweep, lag) in sweeps {
            self.sweep(sweep, start..start + lag);
            self.sweep(sweep, end - lag..end);
            let (layout, set, _, new) = self.parts(sweep);
            set.fill_ghosts(layout, new);
        }
        if steps % 2 == 1 {
            std::mem::swap(&mut self.old, &mut self.new);
        }
    }

    fn sweep(&mut self, sweep: usize, places: Range<usize>) {
        let (layout, set, old, new) = self.parts(sweep);
        set.sweep(layout, old, &|_, _| 0.0, places, new);
    }

    /// A sweep's set, and the fields that are old and new to it.
    fn parts(&mut self, sweep: usize) -> (&Layout, &mut Set, &[f64], &mut [f64]) {
        let Stepper { layout, sets, old, new, .. } = self;
        let (step, set) = (sweep / sets.len(), sweep % sets.len());
        let (old, new) = if step % 2 == 0 { (old, new) } else { (new, old) };
        (layout, &mut sets[set], old, new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Random, RunMesh};
    use crate::scheme::testing::fixed;

    #[test]
    fn tiles_give_the_bits_of_single_steps() {
        let cut = "dx[0] = h/1000\nF[i+1/2] = u*S[i]\nF[i+1/2] = u*Snew[i] for i in -1..0\n";
        let limited = "dx[0] = 0.9*h\nF[i+1/2] = u*(S[i] + minmod(S[i+1] - S[i], S[i] - S[i-1])/10)\n";
        let leapfrog = "Snew[i] = Sold[i] - lambda*(S[i+1] - S[i-1])\n";
        let chained =
            "state M[i] = average(s)[i]\nMnew[i] = (M[i-2] + S[i+1])/2\nSnew[i] = (Mnew[i-1] + Mnew[i+2])/2\n";
        let ends = "set domain = bounded\nF[i+1/2] = u*S[i]\nF[-1/2] = 0\n";
        let periodic = [cut, limited].map(|text| format!("{text}set period = 41"));
        for text in [cut, limited, &periodic[0], &periodic[1], leapfrog, chained, ends, "Snew[i] = S[i]/2"] {
            let scheme = fixed(text);
            let mesh = RunMesh::new(&scheme, LEAST_VALUES.next_multiple_of(40)).unwrap();
            let [mut tiled, mut single] = [(); 2].map(|()| Stepper::new(&scheme.step().unwrap(), &mesh).unwrap());
            let mut random = Random(3);
            single.old.fill_with(|| random.signed());
            tiled.old.clone_from(&single.old);
            for count in [2, 7] {
                tiled.steps(count);
                (0..count).for_each(|_| single.step(&|_, _| 0.0));
                let is_same = |&component| {
                    (0..mesh.cells()).all(|index| tiled.get(component, index) == single.get(component, index))
                };
                assert!(single.kept.iter().all(is_same), "{count} steps of {text}");
            }
        }
    }
}
