//! The bytes of an input, with gzip and UTF-16 undone.

use std::fs::File;
use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::error::Fault;

/// Enough to see past the comments at the top of a file.
const HEAD_BYTES: u64 = 16 * 1024;

/// A stream whose first bytes can be looked at before it is read.
pub(super) struct Source {
    stream: Chain<Cursor<Vec<u8>>, Box<dyn Read>>,
    /// Whether opening the path again would give these same bytes, with random access.
    pub is_plain_file: bool,
}

impl Source {
    pub fn open(path: &Path, progress: impl Fn(usize, usize) + 'static) -> Result<Self, Fault> {
        if path == Path::new("-") {
            return Self::decode(Box::new(io::stdin()), false);
        }
        let file = File::open(path).map_err(|error| format!("cannot open: {error}"))?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(Fault::new("this is a folder; name a file in it"));
        }
        if !metadata.is_file() {
            return Self::decode(Box::new(file), false);
        }
        Self::decode(Box::new(WatchedFile { file, done: 0, total: metadata.len() as usize, progress }), true)
    }

    pub fn decode(stream: Box<dyn Read>, is_plain_file: bool) -> Result<Self, Fault> {
        let mut source = Self::peek(stream, is_plain_file)?;
        if source.head().starts_with(b"\x1f\x8b") {
            source = Self::peek(Box::new(MultiGzDecoder::new(source)), false)?;
        }
        if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = source.head() {
            return Err(Fault::new("the file is in UTF-32; save it as UTF-8"));
        }
        if let Some(encoding) = utf16_encoding(source.head()) {
            let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(source);
            source = Self::peek(Box::new(decoder), false)?;
        }
        Ok(source)
    }

    fn peek(mut stream: Box<dyn Read>, is_plain_file: bool) -> io::Result<Self> {
        let mut head = Vec::new();
        stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { stream: Cursor::new(head).chain(stream), is_plain_file })
    }

    pub fn head(&self) -> &[u8] {
        self.stream.get_ref().0.get_ref()
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer)
    }
}

/// Reports how many of its bytes have been read.
struct WatchedFile<F> {
    file: File,
    done: usize,
    total: usize,
    progress: F,
}

impl<F: Fn(usize, usize)> Read for WatchedFile<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.done = self.done.saturating_add(count);
        (self.progress)(self.done, self.total);
        Ok(count)
    }
}

/// Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16_encoding(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}
