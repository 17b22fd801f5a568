//! Arrays of machine numbers, as `.npy` and HDF5 files store them.

use super::{Label, Labels};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// IEEE single or double precision.
    Float,
    ShortFloat(FloatLayout),
    Signed,
    Unsigned,
}

/// A float with fewer bits than usual, as SWIFT's lossy compression writes. Places count from bit 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FloatLayout {
    pub sign_place: u8,
    pub exponent_place: u8,
    pub exponent_bits: u8,
    pub mantissa_place: u8,
    pub mantissa_bits: u8,
    pub bias: u16,
}

impl FloatLayout {
    fn fits_a_double(self) -> bool {
        let places = [self.sign_place, self.exponent_place, self.mantissa_place];
        places.iter().all(|place| *place < 64) && self.exponent_bits <= 11 && self.mantissa_bits <= 52
    }

    fn decode(self, bits: u64) -> f64 {
        let field = |place: u8, width: u8| (bits >> place) & ((1 << width) - 1);
        let exponent = field(self.exponent_place, self.exponent_bits);
        let fraction =
            field(self.mantissa_place, self.mantissa_bits) as f64 / (1_u64 << self.mantissa_bits) as f64;
        let significand = match exponent {
            0 => 2.0 * fraction,
            _ if exponent + 1 < 1 << self.exponent_bits => 1.0 + fraction,
            _ if fraction == 0.0 => f64::INFINITY,
            _ => f64::NAN,
        };
        let sign = if field(self.sign_place, 1) == 1 { -1.0 } else { 1.0 };
        sign * significand * 2_f64.powi(exponent as i32 - i32::from(self.bias))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    kind: Kind,
    size: usize,
    big_endian: bool,
}

impl Element {
    pub fn new(kind: Kind, size: usize, big_endian: bool) -> Option<Self> {
        let is_supported = match kind {
            Kind::Float => matches!(size, 4 | 8),
            Kind::ShortFloat(layout) => (1..=8).contains(&size) && layout.fits_a_double(),
            Kind::Signed | Kind::Unsigned => (1..=8).contains(&size),
        };
        is_supported.then_some(Self { kind, size, big_endian })
    }

    pub fn size(self) -> usize {
        self.size
    }
}

pub(super) struct Array {
    pub element: Element,
    pub bytes: Vec<u8>,
}

impl Array {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.element.size
    }

    pub fn number(&self, index: usize) -> f64 {
        let bits = self.bits(index);
        match self.element.kind {
            Kind::Float if self.element.size == 8 => f64::from_bits(bits),
            Kind::Float => f32::from_bits(bits as u32).into(),
            Kind::ShortFloat(layout) => layout.decode(bits),
            Kind::Signed => self.signed(index) as f64,
            Kind::Unsigned => bits as f64,
        }
    }

    /// Keeps all 64 bits of an integer, which a double would not.
    pub fn push_label(&self, index: usize, labels: &mut Labels) {
        let number = self.number(index);
        match self.element.kind {
            Kind::Signed if number < 0.0 => labels.push(Label::Text(&self.signed(index).to_string())),
            Kind::Signed | Kind::Unsigned => labels.push(Label::Integer(self.bits(index))),
            Kind::Float | Kind::ShortFloat(_) => match Label::from_whole_number(number) {
                Some(label) => labels.push(label),
                None => labels.push(Label::Text(&number.to_string())),
            },
        }
    }

    fn signed(&self, index: usize) -> i64 {
        let unused = 64 - 8 * self.element.size;
        (self.bits(index) << unused).cast_signed() >> unused
    }

    fn bits(&self, index: usize) -> u64 {
        let bytes = self.bytes[index * self.element.size..][..self.element.size].iter();
        let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.element.big_endian { bytes.fold(0, shift_in) } else { bytes.rfold(0, shift_in) }
    }
}
