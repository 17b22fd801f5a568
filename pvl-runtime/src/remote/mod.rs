//! What a search across processes needs of the runtime. It sends nothing itself.

pub mod adapter;
pub mod bytes;
pub mod checks;
pub mod links;
pub mod subtotals;
