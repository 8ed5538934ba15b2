//! Several steps at once on a long line, tile by tile, so that the values stay in the cache between them.
//!
//! A *sweep* finds one set of components in one step. On a tile each sweep lies at least one reach further left than
//! the one before. It then finds all that it reads done, and writes over nothing that the next tile needs. The sweeps
//! draw back likewise from both ends of the mesh; what they leave out there is done last. Each value is the same sum
//! as in single steps.

use super::layout::CACHE_LINE;
use super::{Layout, Set, Stepper};
use std::ops::Range;

/// So many old values, and as many new ones, fit in the first cache.
const FIRST_CACHE: usize = 1536;
/// On fewer cells the start of a sweep costs more than that cache saves. The tile is then one for the second cache.
const SHORTEST_TILE: usize = 512;
const LONG_TILE: usize = 4096;
/// Fewer values than this stay in the second cache by themselves.
const LEAST_VALUES: usize = 1 << 15;

impl Stepper {
    /// Takes so many steps of a scheme that reads no true data.
    pub(in crate::numeric) fn steps(&mut self, mut count: usize) {
        let is_explicit = self.sets.iter().all(|set| set.factors.is_none());
        let has_tiles = is_explicit && self.layout.is_line() && self.old.len() >= LEAST_VALUES;
        // The sweeps lag by at most a quarter of the mesh.
        let most = self.layout.interior().len() / 4 / (self.sets.len() * self.lag());
        while count > 0 {
            let steps = if has_tiles { count.min(most).max(1) } else { 1 };
            match steps {
                1 => self.step(&|_, _| 0.0),
                _ => self.steps_by_tiles(steps),
            }
            count -= steps;
        }
    }

    /// From one sweep to the next. It leaves room to start each on a cache line.
    fn lag(&self) -> usize {
        self.layout.reach() + CACHE_LINE - 1
    }

    fn steps_by_tiles(&mut self, steps: usize) {
        let (Range { start, end }, lag) = (self.layout.interior(), self.lag());
        let sweeps = (0..steps * self.sets.len()).map(|sweep| (sweep, (sweep + 1) * lag));
        let short = FIRST_CACHE / self.layout.fields() / CACHE_LINE * CACHE_LINE;
        let cells = if short < SHORTEST_TILE { LONG_TILE } else { short };
        for tile in (start..end).step_by(cells) {
            for (sweep, lag) in sweeps.clone() {
                let (layout, set, old, new) = self.parts(sweep);
                let first = new.as_ptr().addr() / size_of::<f64>();
                let border = |place: usize| {
                    let lagging = place.saturating_sub(lag);
                    let on_line = lagging.saturating_sub((first + lagging) % CACHE_LINE);
                    if place < end { on_line.max(start + lag) } else { end - lag }
                };
                set.sweep(layout, old, &|_, _| 0.0, border(tile)..border(tile + cells), new);
            }
        }
        self.kept.iter().for_each(|&component| self.layout.fill_ghosts(&mut self.old[self.layout.field(component)]));
        for (sweep, lag) in sweeps {
            let (layout, set, old, new) = self.parts(sweep);
            for places in [start..start + lag, end - lag..end] {
                set.sweep(layout, old, &|_, _| 0.0, places, new);
            }
            set.fill_ghosts(layout, new);
        }
        if steps % 2 == 1 {
            std::mem::swap(&mut self.old, &mut self.new);
        }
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
        let system =
            "state M[i] = average(s)[i]\nSnew[i] = (M[i-1] + S[i] + S[i+1])/3\nMnew[i] = (M[i-1] - S[i] + S[i+1])/3\n";
        let periodic = [cut, limited].map(|text| format!("{text}set period = 41"));
        for text in [cut, limited, &periodic[0], &periodic[1], leapfrog, chained, system, ends, "Snew[i] = S[i]/2"] {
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
