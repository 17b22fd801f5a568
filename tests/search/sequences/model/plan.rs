//! Which seeds run, what they have covered, and how to repeat one that fails.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

/// A run of this many calls covers everything, from any first seed.
const MANY_CALLS: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    /// From no particles to a few hundred.
    Small,
    /// Hundreds of neighbours each.
    Dense,
    /// Enough particles for threads.
    Large,
}

impl Size {
    pub fn calls_per_sequence(self) -> u64 {
        match self {
            Self::Small => 100,
            Self::Dense => 40,
            Self::Large => 24,
        }
    }

    /// How many calls on small systems are made for each one on this size.
    fn rarity(self) -> u64 {
        match self {
            Self::Small => 1,
            Self::Dense => 100,
            Self::Large => 420,
        }
    }
}

pub struct Plan {
    pub seeds: Range<u64>,
    size: Size,
    command: String,
    is_representative: bool,
}

fn variable(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} is {text:?}, which is not a whole number")))
}

impl Plan {
    /// `command` runs the test that the plan is for.
    pub fn new(size: Size, default_calls: u64, command: String) -> Self {
        let calls = variable("PVL_SEQUENCE_CALLS").unwrap_or(default_calls);
        let first = variable("PVL_SEQUENCE_SEED").unwrap_or(0);
        let sequences = calls.div_ceil(size.rarity() * size.calls_per_sequence());
        let is_representative = first == 0 && calls >= default_calls || calls >= MANY_CALLS;
        Self { seeds: first..first + sequences, size, command, is_representative }
    }

    pub fn record(&self) -> Record {
        Record { calls: 0, notes: BTreeMap::new(), is_representative: self.is_representative }
    }

    /// Runs the sequence of one seed. The error says how to repeat it.
    pub fn attempt(
        &self,
        seed: u64,
        record: &mut Record,
        sequence: impl FnOnce(&mut Rng, Size, &mut Record),
    ) -> Result<(), String> {
        let calls_before = record.calls;
        let outcome =
            catch_unwind(AssertUnwindSafe(|| sequence(&mut Rng::with_seed(seed), self.size, record)));
        outcome.map_err(|_| {
            let call = record.calls - calls_before;
            let in_all = (seed - self.seeds.start) * self.size.calls_per_sequence() + call;
            format!(
                "seed {seed} failed at its call {call}, which is call {in_all} of the run. Repeat it with\n    \
                 PVL_SEQUENCE_SEED={seed} PVL_SEQUENCE_CALLS=1 {}",
                self.command
            )
        })
    }
}

/// How many calls were made, and how many of them were of each kind.
pub struct Record {
    pub calls: u64,
    notes: BTreeMap<&'static str, u64>,
    /// A few chosen seeds need not cover everything.
    is_representative: bool,
}

impl Record {
    pub fn note(&mut self, what: &'static str) {
        *self.notes.entry(what).or_default() += 1;
    }

    pub fn and(mut self, other: Self) -> Self {
        self.calls += other.calls;
        for (what, count) in other.notes {
            *self.notes.entry(what).or_default() += count;
        }
        self
    }

    /// Fails unless `what` was noted for at least this share of the calls.
    #[track_caller]
    pub fn require(&self, what: &str, share: f64) {
        let count = self.notes.get(what).copied().unwrap_or(0);
        let is_enough = count as f64 >= share * self.calls as f64;
        assert!(is_enough || !self.is_representative, "too few calls had {what}: {self}");
    }
}

impl fmt::Display for Record {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} calls, {:?}", self.calls, self.notes)
    }
}
