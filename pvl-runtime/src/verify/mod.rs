//! Checks a kernel's variants against brute force with its scalar function.

pub mod call;
pub mod derivatives;
pub mod differences;
pub mod interval;
pub mod oracle;
pub mod pairs;
pub mod rehearsal;
pub mod report;
pub mod sample;
