//! Attributes and datasets of an HDF5 file, with the library's allocations bounded and its panics caught.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::{Arc, Once};

use hdf5_reader::error::Error;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};

use super::links::Links;
use crate::formats::binary::{Array, Element, FloatLayout, Kind};
use crate::formats::error::{describe, excerpt};

/// The most that deflate can shrink data by. A dataset that claims more is not in the file.
const LARGEST_COMPRESSION: usize = 1032;

pub(super) struct Container {
    file: Hdf5File,
    length: usize,
    links: Links,
}

/// Options that keep the library from allocating more than a file of this length can hold.
pub(super) fn bounded(length: usize, links: Links) -> OpenOptions {
    let limit = length.saturating_mul(LARGEST_COMPRESSION);
    // Every chunk is read once, so a cache would only take memory.
    OpenOptions::default()
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(limit)
        .with_max_read_bytes(limit)
        .with_external_link_resolver(Arc::new(links))
}

impl Container {
    pub fn open(path: &Path) -> Result<Self, String> {
        let length = path.metadata().map_err(|error| describe(&error))?.len();
        Self::new(usize::try_from(length).unwrap_or(usize::MAX), Links::beside(path), |options| {
            Hdf5File::open_with_options(path, options)
        })
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, String> {
        Self::new(bytes.len(), Links::default(), |options| Hdf5File::from_vec_with_options(bytes, options))
    }

    fn new(
        length: usize,
        links: Links,
        open: impl FnOnce(OpenOptions) -> Result<Hdf5File, Error>,
    ) -> Result<Self, String> {
        let file = guarded("the file", || open(bounded(length, links.clone())))?;
        let expected = file.superblock().eof_address;
        if expected > length as u64 {
            return Err(format!("the file is cut short: it has {length} of {expected} bytes"));
        }
        Ok(Self { file, length, links })
    }

    /// The attributes of a group; `None` if there is no such group.
    pub fn attributes(&self, group: &str) -> Result<Option<Attributes>, String> {
        let found = self.look_up(group, || self.file.group(group))?;
        found.map(|found| guarded(group, || found.attributes().map(Attributes))).transpose()
    }

    /// The shape of a dataset; `None` if there is no such dataset.
    pub fn shape(&self, path: &str) -> Result<Option<Vec<u64>>, String> {
        let (parent, name) = path.rsplit_once('/').unwrap_or(("/", path));
        let Some(group) = self.look_up(parent, || self.file.group(parent))? else { return Ok(None) };
        Ok(self.look_up(path, || group.dataset(name))?.map(|dataset| dataset.shape().to_vec()))
    }

    pub fn read(&self, path: &str) -> Result<Array, String> {
        self.links.take_last();
        let dataset = guarded(path, || self.file.dataset(path))?;
        let link = self.links.take_last();
        let float_kind = float_kind(&guarded(path, || dataset.raw_datatype())?);
        let element = element(dataset.dtype(), float_kind)
            .ok_or_else(|| format!("{path} does not hold plain numbers"))?;
        let length = link.as_ref().map_or(self.length, |link| link.length);
        if dataset.chunks().is_none() && guarded(path, || dataset.raw_byte_len())? > length {
            return Err(format!("{path} claims to be larger than the whole file"));
        }
        if has_room_to_widen(&dataset) && (link.is_some() || !self.has_old_index(path, &dataset)?) {
            return Err(format!(
                "{path} has a maxshape wider than its shape, which pvl cannot read; rewrite the file with \
                 h5repack -l CONTI, or save the dataset with no maxshape"
            ));
        }
        Ok(Array { element, bytes: guarded(path, || dataset.read_raw_bytes())? })
    }

    /// The library takes an object behind a broken link for one that is not there.
    fn look_up<T>(&self, path: &str, find: impl FnOnce() -> Result<T, Error>) -> Result<Option<T>, String> {
        self.links.take_last();
        match (guarded(path, || found(find())), self.links.take_last()) {
            (Ok(None) | Err(_), Some(link)) => Err(format!(
                "{path} is a link into {}, which is missing, unreadable, lacks it, or is not in this file's folder or below",
                excerpt(&link.name)
            )),
            (object, _) => object,
        }
    }

    /// The B-tree of the older layouts stores the place of each chunk.
    fn has_old_index(&self, path: &str, dataset: &Dataset) -> Result<bool, String> {
        let header = guarded(path, || self.file.get_or_parse_header(dataset.address()))?;
        Ok(header.messages.iter().any(|message| {
            let HdfMessage::DataLayout(message) = message else { return false };
            matches!(message.layout, DataLayout::Chunked { chunk_indexing: None, .. })
        }))
    }
}

/// With a finite maximum shape, HDF5 numbers chunks by that, and the library by the present shape.
fn has_room_to_widen(dataset: &Dataset) -> bool {
    let (Some(chunks), Some(most)) = (dataset.chunks(), dataset.max_dims()) else { return false };
    let mut axes = dataset.shape().iter().zip(most).zip(chunks).skip(1);
    let count = |length: u64, chunk: u32| length.div_ceil(u64::from(chunk.max(1)));
    !most.contains(&u64::MAX) && axes.any(|((&now, &most), chunk)| count(now, chunk) != count(most, chunk))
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

fn is_virtual(error: &Error) -> bool {
    const VIRTUAL_LAYOUT: u8 = 3;
    match error {
        Error::Context { source, .. } => is_virtual(source),
        other => matches!(other, Error::UnsupportedLayoutClass(VIRTUAL_LAYOUT)),
    }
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
        Ok(Err(error)) if is_virtual(&error) => Err(format!(
            "{what} is a virtual dataset, which pvl does not read; name a file that it points to"
        )),
        Ok(result) => result.map_err(|error| format!("cannot read {what}: {error}")),
        Err(_) => Err(format!("cannot read {what}: the HDF5 structure is damaged")),
    }
}
