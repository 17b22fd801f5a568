//! The kinds of cut-off.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Fixed(f64),
    Target,
    Source,
    Larger,
    Sum,
}

impl Rule {
    pub fn all(fixed: f64) -> [Self; 5] {
        [Self::Fixed(fixed), Self::Target, Self::Source, Self::Larger, Self::Sum]
    }
}
