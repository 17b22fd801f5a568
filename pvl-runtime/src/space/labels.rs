//! Numbers that particles keep from step to step, in input order. What follows from them is redone only when
//! they change.

use std::sync::atomic::{AtomicU64, Ordering};

use super::chunk::CHUNK;
use crate::error::Error;
use crate::memory::set_len;
use crate::threads::{join, threads_for};

/// Reads the labels of consecutive particles, from the one at an index on.
pub type ReadLabels<'a> = dyn Fn(usize, &mut [u64]) + Sync + 'a;

/// A number that no other call in this process gets, and that is never zero.
pub fn new_version() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

/// Reads `count` labels into `labels`, and returns whether any has changed.
pub fn refresh(labels: &mut Vec<u64>, count: usize, read: &ReadLabels<'_>) -> bool {
    let is_resized = labels.len() != count;
    set_len(labels, count);
    refresh_from(0, labels, read, threads_for(count) > 1) || is_resized
}

fn refresh_from(first: usize, labels: &mut [u64], read: &ReadLabels<'_>, parallel: bool) -> bool {
    if parallel && labels.len() > 16 * CHUNK {
        let middle = labels.len() / 2;
        let (left, right) = labels.split_at_mut(middle);
        let changes = join(
            true,
            || refresh_from(first, left, read, true),
            || refresh_from(first + middle, right, read, true),
        );
        return changes.0 || changes.1;
    }
    let mut has_changed = false;
    let mut buffer = [0; CHUNK];
    for (chunk, first) in labels.chunks_mut(CHUNK).zip((first..).step_by(CHUNK)) {
        let present = &mut buffer[..chunk.len()];
        read(first, present);
        if chunk != present {
            chunk.copy_from_slice(present);
            has_changed = true;
        }
    }
    has_changed
}

/// The ids of one set, no two of which are equal.
#[derive(Debug, Default)]
pub struct Ids {
    all: Vec<u64>,
    /// The input indices, by rising id.
    by_id: Vec<u32>,
    /// Zero unless the ids have been read to the end and checked.
    version: u64,
}

impl Ids {
    pub fn refresh(&mut self, count: usize, read: &ReadLabels<'_>) -> Result<(), Error> {
        let version = std::mem::take(&mut self.version);
        if !refresh(&mut self.all, count, read) && version != 0 {
            self.version = version;
            return Ok(());
        }
        let id = |index: u32| self.all[index as usize];
        self.by_id.clear();
        self.by_id.extend(0..count as u32);
        self.by_id.sort_unstable_by_key(|&index| (id(index), index));
        if let Some(&[first, second]) = self.by_id.windows(2).find(|two| id(two[0]) == id(two[1])) {
            return Err(Error::DuplicateId { id: id(first), particles: [first as usize, second as usize] });
        }
        self.version = new_version();
        Ok(())
    }

    pub fn all(&self) -> &[u64] {
        &self.all
    }

    pub fn index_of(&self, id: u64) -> Option<usize> {
        let place = self.by_id.binary_search_by_key(&id, |&index| self.all[index as usize]).ok()?;
        Some(self.by_id[place] as usize)
    }

    /// It stays the same while the ids do, and no other ids have it.
    pub fn version(&self) -> u64 {
        self.version
    }
}
