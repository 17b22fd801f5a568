//! The names of the SPH kernels, as people and snapshots spell them.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SplineName {
    Cubic,
    Quartic,
    Quintic,
    WendlandC2,
    WendlandC4,
    WendlandC6,
}

impl FromStr for SplineName {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let letters = name.to_ascii_lowercase().replace([' ', '-', '_', '(', ')'], "");
        match letters.as_str() {
            "cubic" | "cubicspline" | "cubicsplinem4" | "m4" => Ok(Self::Cubic),
            "quartic" | "quarticspline" | "quarticsplinem5" | "m5" => Ok(Self::Quartic),
            "quintic" | "quinticspline" | "quinticsplinem6" | "m6" => Ok(Self::Quintic),
            "wendlandc2" => Ok(Self::WendlandC2),
            "wendlandc4" => Ok(Self::WendlandC4),
            "wendlandc6" => Ok(Self::WendlandC6),
            _ => Err("choose from cubic, quartic, quintic, wendland-c2, wendland-c4 and wendland-c6"),
        }
    }
}

impl fmt::Display for SplineName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Cubic => "cubic",
            Self::Quartic => "quartic",
            Self::Quintic => "quintic",
            Self::WendlandC2 => "wendland-c2",
            Self::WendlandC4 => "wendland-c4",
            Self::WendlandC6 => "wendland-c6",
        })
    }
}
