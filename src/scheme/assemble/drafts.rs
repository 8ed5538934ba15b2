//! Lowers the far cell and the cells near labels, each with the stages that the step needs there.

use crate::language::limits;
use crate::scheme::cells::{rectangle, square};
use crate::scheme::error::{LowerError, Lowered};
use crate::scheme::parts::FAR;
use crate::scheme::{CellSet, Component, Domain, Label, Lowering, Pattern, Source, Stencil, Tap, Time, block};
use crate::support::{SortedMap, SortedSet};
use std::collections::{HashMap, VecDeque};

/// A cell's update in provisional numbers, without the earlier levels.
#[derive(Clone, PartialEq)]
pub(super) struct Draft {
    /// Of states and stages. One that is missing is zero.
    pub equations: SortedMap<Component, Stencil>,
    /// Of the states.
    pub meanings: Vec<Stencil>,
}

impl Draft {
    fn add(&mut self, component: Component, equation: Stencil) {
        if !equation.terms.is_empty() {
            self.equations.insert(component, equation);
        }
    }

    fn stencils(&self) -> impl Iterator<Item = &Stencil> {
        self.equations.values().chain(&self.meanings)
    }

    fn taps(&self) -> impl Iterator<Item = &Tap> {
        self.equations.values().flat_map(|equation| &equation.terms).map(|(tap, _)| tap)
    }
}

/// As in [`crate::scheme::Scheme`].
pub(super) struct Drafts {
    pub far: Option<Draft>,
    pub near: SortedMap<Label, Draft>,
    pub window: Option<i32>,
    pub pattern: Pattern,
}

impl Drafts {
    /// The update that endless labels give to every cell of the plane, if they do. It is then the interior scheme.
    fn common(&self) -> Option<&Draft> {
        let first = self.near.values().next().filter(|_| self.window.is_some() && self.pattern == Pattern::Repeats)?;
        self.near.values().all(|draft| draft == first).then_some(first)
    }
}

/// The stages that have their equation on every cell that a line defines them on.
/// Any other has it only where it is read.
type Global = SortedSet<usize>;

impl Lowering<'_> {
    pub(super) fn drafts(&mut self, focus: &CellSet) -> Lowered<Drafts> {
        let mut global = Global::new();
        loop {
            let mut drafts = match (self.far_draft(&mut global), self.geometry.domain.period()) {
                (Ok(far), _) => self.candidates(far, &global, focus)?,
                // Labelled lines may define a whole block between them.
                (Err(LowerError::Mistake(_)), Some(period)) if period as usize <= limits::CELLS_1D => {
                    global.clear();
                    let near = block(period).map(|i| Ok((i.into(), self.draft(i.into(), &global)?)));
                    Drafts { far: None, near: near.collect::<Lowered<_>>()?, window: None, pattern: Pattern::Repeats }
                }
                (Err(error), _) => return Err(error),
            };
            if let Some(stage) = self.add_local_stages(&mut drafts, &global)? {
                global.insert(stage);
                continue;
            }
            if let Some(common) = drafts.common() {
                drafts.far = Some(common.clone());
            }
            let plain: Vec<Label> = drafts.near.keys().copied().filter(|&cell| !self.is_near(cell, &drafts)).collect();
            plain.iter().for_each(|cell| drop(drafts.near.remove(cell)));
            // Endless labels that change no cell are idle.
            drafts.window = drafts.window.filter(|_| !drafts.near.is_empty() || drafts.pattern != Pattern::Repeats);
            return Ok(drafts);
        }
    }

    fn draft(&mut self, cell: Label, global: &Global) -> Lowered<Draft> {
        let mut draft = Draft { equations: SortedMap::new(), meanings: Vec::new() };
        for state in (0..self.components.states.len()).map(Component) {
            let meaning = self.meaning(state, cell)?;
            if meaning.is_some() {
                draft.add(state, self.state_equation(state, cell)?);
            }
            draft.meanings.push(meaning.unwrap_or_default());
        }
        for &stage in global {
            draft.add(self.components.stage(stage), self.stage_equation(stage, cell)?);
        }
        Ok(draft)
    }

    /// Each stage that the far cell reads becomes global.
    pub(super) fn far_draft(&mut self, global: &mut Global) -> Lowered<Draft> {
        let mut draft = self.draft(FAR, global)?;
        loop {
            let read = draft.taps().filter_map(|tap| self.components.as_stage(tap.source));
            let Some(stage) = read.filter(|stage| !global.contains(stage)).min() else {
                return Ok(draft);
            };
            global.insert(stage);
            draft.add(self.components.stage(stage), self.stage_equation(stage, FAR)?);
        }
    }

    /// Every cell that a label can reach; or those of a window, if the labels are endless.
    fn candidates(&mut self, far: Draft, global: &Global, focus: &CellSet) -> Lowered<Drafts> {
        // A cell's error depends on the meanings of what it reads, and these reach on from there.
        let far_reach = (self.memory.far_reach + 1) / 2 * if self.rules.meanings.is_empty() { 1 } else { 2 };
        if self.rules.has_endless_labels() {
            return self.window(far, global, focus, 2 * far_reach);
        }
        let cells = self.rules.reached(far_reach, &self.geometry)?.into_iter();
        let near = cells.map(|cell| Ok((cell, self.draft(cell, global)?))).collect::<Lowered<_>>()?;
        Ok(Drafts { far: Some(far), near, window: None, pattern: Pattern::Repeats })
    }

    /// The cells of a square that holds every pattern of labels within `reach`, and those round a finite `focus`.
    /// The reach grows until it covers what a cell's lines look at, counted from any cell that its stencils read.
    fn window(&mut self, far: Draft, global: &Global, focus: &CellSet, mut reach: i32) -> Lowered<Drafts> {
        let (everything, mut pattern) = (CellSet::default(), Pattern::Repeats);
        loop {
            let borders = if focus.cells().is_some() { &everything } else { focus };
            let radius = self.rules.window(reach, borders, &self.geometry)?;
            let round = |axis| focus.range(axis).map(|range| range.start() - reach..=range.end() + reach);
            let named = round(0).zip(round(1)).map(|(columns, rows)| rectangle(columns, rows));
            let (mut near, mut needed) = (SortedMap::new(), 0);
            // Most cells see the same labels as another, and so have its draft.
            let mut alike: HashMap<Vec<i64>, Draft> = HashMap::new();
            for cell in square(radius).chain(named.into_iter().flatten()).map(Label::from) {
                let surroundings = self.rules.surroundings(cell.cell(), reach);
                if let Some(draft) = alike.get(&surroundings) {
                    near.insert(cell, draft.clone());
                    continue;
                }
                let (draft, footprint) = self.traced(|lowering| lowering.draft(cell, global));
                let draft = draft?;
                pattern = pattern.max(footprint.pattern());
                let (looked_at, read) =
                    (footprint.reach(cell.cell()), draft.stencils().map(Stencil::reach).max().unwrap_or(0));
                needed = needed.max(looked_at.max(read) + read);
                if !self.memory.has_read_labels {
                    alike.insert(surroundings, draft.clone());
                }
                near.insert(cell, draft);
            }
            // Where the reads vary no window is wide enough; but each cell must then be lowered on its own.
            if needed <= reach || (pattern == Pattern::ReadsVary && alike.is_empty()) {
                return Ok(Drafts { far: Some(far), near, window: Some(radius), pattern });
            }
            if pattern != Pattern::ReadsVary && self.rules.window(needed, borders, &self.geometry).is_ok() {
                reach = needed;
            } else {
                (pattern, self.memory.has_read_labels) = (Pattern::ReadsVary, true);
            }
        }
    }

    /// The cell that a tap reads, in its own block.
    fn target(&self, cell: Label, tap: &Tap) -> Label {
        self.geometry.domain.locate(cell + tap.offset)
    }

    /// Adds the equations of the other stages where they are read. It stops at a stage that is read on
    /// endlessly many cells, and returns it: away from the labels, a chain of reads that is longer than
    /// the list of stages has met one twice, and so goes on.
    fn add_local_stages(&mut self, drafts: &mut Drafts, global: &Global) -> Lowered<Option<usize>> {
        let candidates: SortedSet<Label> = drafts.near.keys().copied().collect();
        let taps = drafts.near.iter().flat_map(|(cell, draft)| draft.taps().map(|tap| (*cell, *tap, 0)));
        let mut open: VecDeque<_> = taps.filter(|(_, tap, _)| self.components.as_stage(tap.source).is_some()).collect();
        let mut done = SortedSet::new();
        while let Some((reader, tap, chain)) = open.pop_front() {
            let (stage, cell) = (self.components.as_stage(tap.source), self.target(reader, &tap));
            let Some(stage) = stage.filter(|&stage| !global.contains(&stage) && done.insert((stage, cell))) else {
                continue;
            };
            let chain = if candidates.contains(&cell) { 0 } else { chain + 1 };
            if drafts.window.is_some() || chain > self.components.stages.len() {
                return Ok(Some(stage));
            }
            let equation = self.stage_equation(stage, cell)?;
            open.extend(equation.terms.iter().map(|(tap, _)| (cell, *tap, chain)));
            if let (Some(far), false) = (&drafts.far, drafts.near.contains_key(&cell)) {
                drafts.near.insert(cell, far.clone());
                self.geometry.limit_cells(drafts.near.len(), self.components.stages[stage].span)?;
            }
            drafts.near.entry(cell).and_modify(|draft| draft.add(self.components.stage(stage), equation));
        }
        Ok(None)
    }

    /// Whether a cell's update or its error may differ from the far ones.
    fn is_near(&self, cell: Label, Drafts { far, near, .. }: &Drafts) -> bool {
        let (Some(far), Some(draft)) = (far, near.get(&cell)) else {
            return true;
        };
        let has_own_meaning = |tap: &Tap| {
            let Source::Value(component, _) = tap.source else { return false };
            let Some((Component(state), _)) = self.components.as_level(component) else { return false };
            let target = self.target(cell, tap);
            let meaning = &near.get(&target).unwrap_or(far).meanings[state];
            *meaning != far.meanings[state] || self.spans_own_width(target, meaning)
        };
        let is_end = self.geometry.domain == Domain::Bounded && cell.depth() == 0;
        is_end
            || draft != far
            || draft.stencils().any(|stencil| self.spans_own_width(cell, stencil))
            || draft.taps().any(has_own_meaning)
            || (self.varying.is_some() && self.read_by_nonlinear_terms(draft).iter().any(has_own_meaning))
    }

    /// All states that the nonlinear terms of a draft can read.
    fn read_by_nonlinear_terms(&self, draft: &Draft) -> Vec<Tap> {
        let is_nonlinear =
            |stencil: &&Stencil| stencil.terms.iter().any(|(tap, _)| matches!(tap.source, Source::Limited(_)));
        let Some((first, last)) = draft.stencils().find(is_nonlinear).map(|stencil| self.extent(stencil)) else {
            return Vec::new();
        };
        let states = (0..self.components.states.len()).map(|state| Source::Value(Component(state), Time::Old));
        states.flat_map(|source| (first..=last).map(move |i| Tap { source, offset: [i, 0] })).collect()
    }

    fn spans_own_width(&self, cell: Label, stencil: &Stencil) -> bool {
        let (first, last) = self.extent(stencil);
        (first..=last).any(|k| self.geometry.has_own_width(Label { i: cell.i + k, j: 0, ..cell }))
    }

    /// The lowest and highest offset along x that a stencil reads, through its limiters too.
    fn extent(&self, stencil: &Stencil) -> (i32, i32) {
        if stencil.terms.iter().any(|(tap, _)| matches!(tap.source, Source::Limited(_))) {
            return (-(self.memory.far_reach + 1) / 2, (self.memory.far_reach + 1) / 2);
        }
        stencil.terms.iter().fold((0, 0), |(first, last), (tap, _)| (first.min(tap.offset[0]), last.max(tap.offset[0])))
    }
}
