//! Attributes and datasets of an HDF5 file, with the library's allocations bounded and its panics caught.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use hdf5_reader::error::Error;
use hdf5_reader::{Attribute, ByteOrder, Datatype, Hdf5File, OpenOptions};

use crate::formats::binary::{Array, Element, FloatLayout, Kind};
use crate::formats::error::describe;

/// The most that deflate can shrink data by. A dataset that claims more is not in the file.
const LARGEST_COMPRESSION: usize = 1032;

pub(super) struct Container {
    file: Hdf5File,
    length: usize,
}

impl Container {
    pub fn open(path: &Path) -> Result<Self, String> {
        let length = path.metadata().map_err(|error| describe(&error))?.len();
        Self::new(usize::try_from(length).unwrap_or(usize::MAX), |options| {
            Hdf5File::open_with_options(path, options)
        })
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, String> {
        Self::new(bytes.len(), |options| Hdf5File::from_vec_with_options(bytes, options))
    }

    fn new(length: usize, open: impl FnOnce(OpenOptions) -> Result<Hdf5File, Error>) -> Result<Self, String> {
        let limit = length.saturating_mul(LARGEST_COMPRESSION);
        // Every chunk is read once, so a cache would only take memory.
        let options = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(limit)
            .with_max_read_bytes(limit);
        let file = guarded("the file", || open(options))?;
        let expected = file.superblock().eof_address;
        if expected > length as u64 {
            return Err(format!("the file is cut short: it has {length} of {expected} bytes"));
        }
        Ok(Self { file, length })
    }

    /// The attributes of a group; `None` if there is no such group.
    pub fn attributes(&self, group: &str) -> Result<Option<Attributes>, String> {
        guarded(group, || {
            found(self.file.group(group))?.map(|group| group.attributes().map(Attributes)).transpose()
        })
    }

    /// The shape of a dataset; `None` if there is no such dataset.
    pub fn shape(&self, path: &str) -> Result<Option<Vec<u64>>, String> {
        guarded(path, || Ok(found(self.file.dataset(path))?.map(|dataset| dataset.shape().to_vec())))
    }

    pub fn read(&self, path: &str) -> Result<Array, String> {
        let dataset = guarded(path, || self.file.dataset(path))?;
        let float_kind = float_kind(&guarded(path, || dataset.raw_datatype())?);
        let element = element(dataset.dtype(), float_kind)
            .ok_or_else(|| format!("{path} does not hold plain numbers"))?;
        if dataset.chunks().is_none() && guarded(path, || dataset.raw_byte_len())? > self.length {
            return Err(format!("{path} claims to be larger than the whole file"));
        }
        Ok(Array { element, bytes: guarded(path, || dataset.read_raw_bytes())? })
    }
}

#[derive(Default)]
pub(super) struct Attributes(Vec<Attribute>);

impl Attributes {
    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// Empty unless the attribute is there and numeric. Codes write one value as a scalar or as an array.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let array = self.find(name).and_then(|found| {
            Some(Array {
                element: element(&found.datatype, Some(Kind::Float))?,
                bytes: found.raw_data.clone(),
            })
        });
        array.map(|array| (0..array.len()).map(|index| array.number(index)).collect()).unwrap_or_default()
    }

    /// A single number, which parameter groups store as text.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied().or_else(|| self.text(name)?.parse().ok())
    }

    pub fn text(&self, name: &str) -> Option<String> {
        let attribute = self.find(name)?;
        guarded(name, || attribute.read_string()).ok().map(|text| text.trim().to_owned())
    }

    fn find(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }
}

/// The library reports every float as IEEE whatever its bits mean, so the layout is taken from the
/// stored datatype message.
fn float_kind(message: &[u8]) -> Option<Kind> {
    // The ordinary form has an implied leading mantissa bit, and is not in VAX byte order.
    const FORM_BITS: u8 = 0b0111_0000;
    const ORDINARY_FORM: u8 = 0b0010_0000;
    let (&[_, flags, sign_place, _, size], rest) = message.split_first_chunk()?;
    let &[exponent_place, exponent_bits, mantissa_place, mantissa_bits, bias @ ..] =
        rest.get(7..)?.first_chunk::<8>()?;
    let bias = u32::from_le_bytes(bias).try_into().ok()?;
    let kind = match (size, sign_place, exponent_place, exponent_bits, mantissa_place, mantissa_bits, bias) {
        (4, 31, 23, 8, 0, 23, 127) | (8, 63, 52, 11, 0, 52, 1023) => Kind::Float,
        _ => Kind::ShortFloat(FloatLayout {
            sign_place,
            exponent_place,
            exponent_bits,
            mantissa_place,
            mantissa_bits,
            bias,
        }),
    };
    (flags & FORM_BITS == ORDINARY_FORM).then_some(kind)
}

fn element(datatype: &Datatype, float_kind: Option<Kind>) -> Option<Element> {
    let (kind, size, order) = match *datatype {
        Datatype::FloatingPoint { size, byte_order } => (float_kind?, size, byte_order),
        Datatype::FixedPoint { size, signed, byte_order } => {
            (if signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order)
        }
        _ => return None,
    };
    Element::new(kind, size.into(), order == ByteOrder::BigEndian)
}

fn found<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Context { source, .. }) => found(Err(*source)),
        Err(Error::GroupNotFound(_) | Error::DatasetNotFound(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// Calls into the HDF5 library. A panic there on a damaged file becomes an error, and prints nothing.
pub(super) fn guarded<T>(what: &str, call: impl FnOnce() -> Result<T, Error>) -> Result<T, String> {
    thread_local!(static GUARDING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |details| {
            if !GUARDING.get() {
                report(details);
            }
        }));
    });
    GUARDING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    GUARDING.set(false);
    match outcome {
        Ok(result) => result.map_err(|error| format!("cannot read {what}: {error}")),
        Err(_) => Err(format!("cannot read {what}: the HDF5 structure is damaged")),
    }
}
