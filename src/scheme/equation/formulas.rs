//! An equation and its conditions as they are printed.

use super::Equation;
use crate::algebra::{Formula, Fraction};
use crate::scheme::End;
use crate::scheme::series::{FunctionName, subscripted};

impl Equation {
    /// What each line sets to zero, such as `p_t + c v_x`. A parameter that has a value appears as that number.
    pub fn operators(&self) -> Vec<Formula> {
        if self.is_implied() {
            let plain = if self.dimension() == 1 { "s_t + u*s_x" } else { "s_t + u*s_x + v*s_y" };
            return vec![Formula::new(plain.replace('*', " "), plain.replace('*', " "), plain)];
        }
        if let (Some(varying), Some(names)) = (&self.varying, &self.names) {
            return vec![varying.operator(names)];
        }
        let line = |(row, unknown): (usize, &FunctionName)| {
            let mut terms = vec![subscripted(unknown, "t")];
            for (matrix, orders, is_left) in self.parts() {
                let unit = if is_left { self.time_unit.clone() } else { -&self.time_unit };
                let entries = matrix[row].iter().map(|entry| entry.checked_div(&unit).unwrap_or_default());
                terms.extend(self.products(entries, orders));
            }
            Formula::sum(terms)
        };
        self.unknowns.iter().enumerate().map(line).collect()
    }

    /// Each coefficient times this derivative of its unknown.
    fn products(&self, coefficients: impl IntoIterator<Item = Fraction>, orders: [u32; 2]) -> Vec<Formula> {
        let names = self.names.clone().unwrap_or_default();
        let product = |(unknown, coefficient): (usize, Fraction)| {
            let Formula { plain, latex, source } = self.term(unknown, orders).product();
            coefficient.formula(&names).times(&plain, &latex, &source)
        };
        coefficients.into_iter().enumerate().map(product).collect()
    }

    /// What the first line sets to zero.
    pub fn operator(&self) -> Formula {
        self.operators().swap_remove(0)
    }

    /// All its lines.
    pub fn formula(&self) -> Formula {
        let lines = self.operators().into_iter().map(|operator| operator.join([" = "; 3], &Formula::verbatim(0)));
        lines.reduce(|lines, line| lines.join([", ", ", \\; ", ", "], &line)).unwrap_or_else(|| Formula::verbatim(""))
    }

    /// The conditions at an end, such as `v = 0`.
    pub fn boundary_formulas(&self, end: End) -> Vec<Formula> {
        let condition = |(values, slopes): (&Vec<Fraction>, &Vec<Fraction>)| {
            let terms = [self.products(slopes.clone(), [1, 0]), self.products(values.clone(), [0, 0])].concat();
            Formula::sum(terms).join([" = "; 3], &Formula::verbatim(0))
        };
        self.boundary(end).iter().zip(self.boundary_slopes(end)).map(condition).collect()
    }
}
