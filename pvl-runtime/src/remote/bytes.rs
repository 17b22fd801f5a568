//! Values as bytes, with no padding: the wide words, then the narrow ones.

use crate::kernel::candidates::Slot;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::{Layout, WordReader, WordWriter};
use crate::simd::register::{Register, Registers};
use crate::simd::scalar::Scalar;

type Narrow = <Scalar as Registers>::U32;
type Wide = <Scalar as Registers>::U64;

/// The bytes of each kind of word that are yet to be read or written.
pub(super) struct WordBytes<B> {
    wide: B,
    narrow: B,
}

#[inline(always)]
pub(super) fn byte_writer(bytes: &mut [u8], layout: Layout) -> WordBytes<&mut [u8]> {
    let (wide, narrow) = bytes.split_at_mut(8 * layout.wide);
    WordBytes { wide, narrow }
}

#[inline(always)]
pub(super) fn byte_reader(bytes: &[u8], layout: Layout) -> WordBytes<&[u8]> {
    let (wide, narrow) = bytes.split_at(8 * layout.wide);
    WordBytes { wide, narrow }
}

#[inline(always)]
fn put<const N: usize>(bytes: &mut &mut [u8], word: [u8; N]) {
    let (first, rest) = std::mem::take(bytes).split_first_chunk_mut().expect("the layout has the word");
    *first = word;
    *bytes = rest;
}

#[inline(always)]
fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    let (first, rest) = bytes.split_first_chunk().expect("the layout has the word");
    *bytes = rest;
    *first
}

impl WordWriter<Scalar> for WordBytes<&mut [u8]> {
    #[inline(always)]
    fn narrow(&mut self, word: Narrow) {
        put(&mut self.narrow, word.lane(0).to_le_bytes());
    }

    #[inline(always)]
    fn wide(&mut self, word: Wide) {
        put(&mut self.wide, word.lane(0).to_le_bytes());
    }
}

impl WordReader<Scalar> for WordBytes<&[u8]> {
    #[inline(always)]
    fn simd(&self) -> Scalar {
        Scalar
    }

    #[inline(always)]
    fn narrow(&mut self) -> Narrow {
        Register::splat(Scalar, u32::from_le_bytes(take(&mut self.narrow)))
    }

    #[inline(always)]
    fn wide(&mut self) -> Wide {
        Register::splat(Scalar, u64::from_le_bytes(take(&mut self.wide)))
    }
}

impl WordBytes<&[u8]> {
    #[inline(always)]
    pub fn get<V: Lanewise>(&mut self) -> V {
        V::read_lanes(self).lane(0)
    }
}

pub const fn encoded_size<V: Lanewise>() -> usize {
    V::LAYOUT.bytes()
}

/// Appends [`encoded_size`] bytes.
#[inline]
pub fn encode<V: Lanewise>(value: V, bytes: &mut Vec<u8>) {
    let start = bytes.len();
    bytes.resize(start + encoded_size::<V>(), 0);
    byte_writer(&mut bytes[start..], V::LAYOUT).put(value);
}

/// Panics unless there are at least [`encoded_size`] bytes.
#[inline]
pub fn decode<V: Lanewise>(bytes: &[u8]) -> V {
    byte_reader(bytes, V::LAYOUT).get()
}
