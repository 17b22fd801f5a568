//! Everything that can be wrong with an input.

use std::fmt;
use std::str::FromStr;

use crate::isa::Isa;

/// Why a call was refused. Its outputs are untouched.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in the variants' docs")]
pub enum Error {
    /// The `position` of a `particle` is NaN, infinite or beyond 1e150.
    #[non_exhaustive]
    BadPosition { particle: usize, position: [f64; 3] },
    /// A `cutoff` is negative, NaN or infinite. There is no `particle` if the cut-off is fixed.
    #[non_exhaustive]
    BadCutoff { particle: Option<usize>, cutoff: f64 },
    /// The square of a `cutoff` would overflow or underflow in the kernel's precision.
    #[non_exhaustive]
    CutoffOutOfRange { particle: Option<usize>, cutoff: f64, lowest: f64, highest: f64 },
    /// The cut-off differs between the two directions of a pair, in a half list or between two cells.
    #[non_exhaustive]
    AsymmetricCutoff,
    /// The periodic box `vectors` are not finite, or span no volume.
    #[non_exhaustive]
    BadBox { vectors: [[f64; 3]; 3] },
    /// A two-dimensional kernel met three-dimensional particles, or a box that repeats along z; or a
    /// two-dimensional box met three-dimensional particles.
    #[non_exhaustive]
    DimensionMismatch,
    /// The slice called `what` has the length `found` where `expected` is needed.
    #[non_exhaustive]
    LengthMismatch { what: &'static str, expected: usize, found: usize },
    /// An `index` is not below the particle `count`.
    #[non_exhaustive]
    IndexOutOfRange { index: usize, count: usize },
    /// The `amount` of `what` is above the `limit`.
    #[non_exhaustive]
    LimitExceeded { what: &'static str, amount: f64, limit: f64 },
    /// The parameter `name` has a `value` that is not what is `expected`.
    #[non_exhaustive]
    BadParameter { name: &'static str, value: f64, expected: String },
    /// No radius holds `neighbours` neighbours, since the `count` of particles is too small.
    #[non_exhaustive]
    TooFewParticles { count: usize, neighbours: f64 },
    /// No support radius gives as few as `neighbours` neighbours, since so many particles share the
    /// position of `particle`.
    #[non_exhaustive]
    CoincidentParticles { particle: usize, neighbours: f64 },
    /// Two `particles` of one set have the same `id`.
    #[non_exhaustive]
    DuplicateId { id: u64, particles: [usize; 2] },
    /// No particle has the `id` that is linked to the id `partner`.
    #[non_exhaustive]
    LinkToNoParticle { id: u64, partner: u64 },
    /// The particle with this `id` is linked to itself.
    #[non_exhaustive]
    SelfLink { id: u64 },
    /// The pair with these `ids` is given two different `links`.
    #[non_exhaustive]
    ConflictingLinks { ids: [u64; 2], links: [u32; 2] },
    /// The pair with these `ids` has two rows of memory.
    #[non_exhaustive]
    DuplicatePair { ids: [u64; 2] },
    /// A `particle` has the type `kind`, and the table of cut-offs has only `types`.
    #[non_exhaustive]
    TypeBeyondTable { particle: usize, kind: u64, types: usize },
    /// The call combines things that do not go together, as `what` says.
    #[non_exhaustive]
    Unsupported { what: &'static str },
    /// The `system` with this index in a batch was refused for a `cause`, which counts that system's particles.
    #[non_exhaustive]
    InSystem { system: usize, cause: Box<Error> },
    /// This CPU lacks the instruction set `isa`.
    #[non_exhaustive]
    IsaUnavailable { isa: Isa },
    /// No instruction set has this `name`.
    #[non_exhaustive]
    UnknownIsa { name: String },
}

impl Error {
    /// The error for a parameter that is not what is `expected`, such as "positive".
    #[must_use]
    pub fn bad_parameter(name: &'static str, value: f64, expected: impl Into<String>) -> Self {
        Self::BadParameter { name, value, expected: expected.into() }
    }

    /// The index of the particle that the error is about, if it is about one.
    #[must_use]
    pub fn particle(&self) -> Option<usize> {
        match *self {
            Self::BadPosition { particle, .. } | Self::CoincidentParticles { particle, .. } => Some(particle),
            Self::BadCutoff { particle, .. } | Self::CutoffOutOfRange { particle, .. } => particle,
            Self::TypeBeyondTable { particle, .. } => Some(particle),
            Self::DuplicateId { particles: [_, second], .. } => Some(second),
            Self::InSystem { ref cause, .. } => cause.particle(),
            _ => None,
        }
    }

    pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::LengthMismatch { what, expected, found }) }
    }

    pub(crate) fn check_limit(what: &'static str, amount: f64, limit: f64) -> Result<(), Self> {
        if amount <= limit { Ok(()) } else { Err(Self::LimitExceeded { what, amount, limit }) }
    }
}

impl Isa {
    pub(crate) fn require(self) -> Result<Self, Error> {
        if self.is_available() { Ok(self) } else { Err(Error::IsaUnavailable { isa: self }) }
    }
}

impl FromStr for Isa {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all()
            .find(|isa| isa.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownIsa { name: name.to_owned() })
    }
}

fn names(isas: impl Iterator<Item = Isa>) -> String {
    isas.map(Isa::name).collect::<Vec<_>>().join(", ")
}

fn cutoff_of(particle: Option<usize>) -> String {
    particle
        .map_or_else(|| "the cut-off".to_owned(), |particle| format!("the cut-off of particle {particle}"))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadPosition { particle, position } => {
                write!(
                    f,
                    "particle {particle} is at {position:?}; coordinates must be finite and below 1e150"
                )
            }
            Self::BadCutoff { particle, cutoff } => {
                write!(f, "{} is {cutoff:?}; it must be finite and not negative", cutoff_of(*particle))
            }
            Self::CutoffOutOfRange { particle, cutoff, lowest, highest } => write!(
                f,
                "{} is {cutoff:e}, outside the {lowest:e} to {highest:e} that this precision can square; \
                 use f64 or other units",
                cutoff_of(*particle)
            ),
            Self::AsymmetricCutoff => {
                write!(f, "a half list or a cell pair needs the same cut-off rule on both sides")
            }
            Self::InSystem { system, cause } => write!(f, "in system {system}, {cause}"),
            Self::BadBox { vectors } => {
                write!(
                    f,
                    "the box {vectors:?} is singular or not finite; its periodic edges must be independent"
                )
            }
            Self::DimensionMismatch => {
                write!(
                    f,
                    "two and three dimensions are mixed: a 2D kernel or box needs 2D positions, and a 2D kernel a box \
                     that is flat in z; for a slab, use `Domain::periodic_along([Some(lx), Some(ly), None])`"
                )
            }
            Self::LengthMismatch { what, expected, found } => {
                write!(f, "{what} has {found} entries where {expected} are needed")
            }
            Self::IndexOutOfRange { index, count } => {
                write!(f, "index {index} is beyond the {count} particles")
            }
            Self::LimitExceeded { what, amount, limit } => {
                write!(f, "{what} is {amount:.3e}, above the limit of {limit:e}")
            }
            Self::BadParameter { name, value, expected } => {
                write!(f, "{name} is {value:?}; it must be {expected}")
            }
            Self::TooFewParticles { count, neighbours } => {
                write!(f, "{count} particles are too few to give each {neighbours} neighbours")
            }
            Self::CoincidentParticles { particle, neighbours } => write!(
                f,
                "so many particles share the position of particle {particle} that no smoothing length gives it \
                 as few as {neighbours} neighbours"
            ),
            Self::DuplicateId { id, particles: [first, second] } => {
                write!(f, "particles {first} and {second} both have the id {id}")
            }
            Self::LinkToNoParticle { id, partner } => {
                write!(f, "no particle has the id {id}, which is linked to {partner}")
            }
            Self::SelfLink { id } => write!(f, "the particle with the id {id} is linked to itself"),
            Self::ConflictingLinks { ids: [a, b], links: [first, second] } => {
                write!(f, "the link between the ids {a} and {b} is given as both {first} and {second}")
            }
            Self::DuplicatePair { ids: [i, j] } => write!(f, "the pair of the ids {i} and {j} has two rows"),
            Self::TypeBeyondTable { particle, kind, types } => {
                let kind = kind.cast_signed();
                write!(
                    f,
                    "particle {particle} has the type {kind}, beyond the {types} types of the table of cut-offs"
                )
            }
            Self::Unsupported { what } => f.write_str(what),
            Self::IsaUnavailable { isa } => {
                write!(f, "this CPU lacks {isa}; it has {}", names(Isa::available()))
            }
            Self::UnknownIsa { name } => {
                write!(f, "{name:?} is not an instruction set; choose from {}", names(Isa::all()))
            }
        }
    }
}

impl std::error::Error for Error {}
