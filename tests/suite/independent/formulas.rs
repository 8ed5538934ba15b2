//! The 1d update formulas of S. May and F. Laakmann, "Accuracy analysis for explicit-implicit finite volume
//! schemes on cut cell meshes", for any kind of number. Lengths are in units of `h`, and `u = 1`, so `dt = lambda`.

use num_traits::{FromPrimitive, Num};

pub trait Number: Num + FromPrimitive + Clone {}
impl<T: Num + FromPrimitive + Clone> Number for T {}

pub fn whole<T: Number>(value: i32) -> T {
    T::from_i32(value).unwrap()
}

/// Cell values by index.
pub type Data<'a, T> = &'a dyn Fn(i32) -> T;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    MusclTrap,
    MusclTrapForward,
    MusclmodTrap,
    MprkcTrap,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::MusclTrap, Self::MusclTrapForward, Self::MusclmodTrap, Self::MprkcTrap];

    /// The built-in scheme that should be this method.
    pub fn name(self) -> &'static str {
        match self {
            Self::MusclTrap => "muscl_trap",
            Self::MusclTrapForward => "muscl_trap_forward",
            Self::MusclmodTrap => "musclmod_trap",
            Self::MprkcTrap => "mprkc_trap",
        }
    }
}

/// A method on the model mesh: cell 0 is cut, and with a period so is every `period`-th cell.
pub struct Model<T> {
    pub method: Method,
    pub alpha: T,
    pub lambda: T,
    pub period: Option<i32>,
}

impl<T: Number> Model<T> {
    /// The place of cell `i`, counted from the nearest cut cell.
    fn label(&self, i: i32) -> i32 {
        self.period.map_or(i, |period| (i + period / 2).rem_euclid(period) - period / 2)
    }

    fn lambda(&self) -> T {
        self.lambda.clone()
    }

    pub fn width(&self, i: i32) -> T {
        if self.label(i) == 0 { self.alpha.clone() } else { T::one() }
    }

    /// The distance from the centre of cell `i` to that of the next.
    pub fn gap(&self, i: i32) -> T {
        (self.width(i) + self.width(i + 1)) / whole(2)
    }

    fn slope(&self, s: Data<T>, i: i32) -> T {
        if self.method == Method::MusclTrapForward {
            return (s(i + 1) - s(i)) / self.gap(i);
        }
        if self.label(i).abs() >= 2 {
            return (s(i + 1) - s(i - 1)) / whole(2);
        }
        // The line through this cell's value that is nearest to both neighbours' values.
        let (left, right) = (|| self.gap(i - 1), || self.gap(i));
        (right() * (s(i + 1) - s(i)) - left() * (s(i - 1) - s(i))) / (right() * right() + left() * left())
    }

    /// The second derivative of the parabola through three centres, in Lagrange's form.
    fn second_derivative(&self, s: Data<T>, i: i32) -> T {
        let (left, right) = (|| self.gap(i - 1), || self.gap(i));
        let span = || left() + right();
        (s(i - 1) / (left() * span()) - s(i) / (left() * right()) + s(i + 1) / (right() * span())) * whole(2)
    }

    /// `F^M` on the right edge of cell `i`.
    fn muscl(&self, old: Data<T>, i: i32) -> T {
        old(i) + (T::one() - self.lambda()) * self.slope(old, i) / whole(2)
    }

    /// `F^T` on the right edge of cell `i`, or `F^ET` if `new` is a prediction.
    fn trapezoidal(&self, old: Data<T>, new: Data<T>, i: i32) -> T {
        let at_edge = |s: Data<T>| s(i) + self.slope(s, i) * self.width(i) / whole(2);
        (at_edge(old) + at_edge(new)) / whole(2)
    }

    fn flux(&self, old: Data<T>, new: Data<T>, i: i32) -> T {
        // The two stages of MPRKC read further, so its implicit zone is wider.
        let implicit = if self.method == Method::MprkcTrap { -3..=2 } else { -1..=0 };
        if implicit.contains(&self.label(i)) {
            return self.trapezoidal(old, new, i);
        }
        match self.method {
            Method::MusclTrap | Method::MusclTrapForward => self.muscl(old, i),
            Method::MusclmodTrap => {
                let factor = self.lambda() * (T::one() - self.lambda()) / whole(4);
                self.muscl(old, i) - factor * self.second_derivative(old, i)
            }
            Method::MprkcTrap => {
                let predicted = |j| old(j) - self.lambda() * (self.muscl(old, j) - self.muscl(old, j - 1));
                self.trapezoidal(old, &predicted, i)
            }
        }
    }

    /// The right side of the equation for the new value of cell `i`.
    pub fn update(&self, old: Data<T>, new: Data<T>, i: i32) -> T {
        old(i) - self.lambda() / self.width(i) * (self.flux(old, new, i) - self.flux(old, new, i - 1))
    }
}
