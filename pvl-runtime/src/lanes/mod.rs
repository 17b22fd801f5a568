//! Values with one copy per lane, and the operations that generated code performs on them.
//!
//! `Varying<T, S>` mirrors the API of `T`, so the macro can lower a function without knowing any
//! type: inference finds the same types in the masked body as in the scalar one.

pub mod borrowed;
pub mod cast;
pub mod collections;
pub mod components;
pub mod compound;
pub mod control;
pub mod defaults;
pub mod diagnostics;
pub mod entries;
pub mod float;
pub mod gather;
pub mod integer;
pub mod making;
pub mod math;
pub mod namesake;
pub mod number;
pub mod opaque;
pub mod operators;
pub mod primitive;
pub mod reduce;
pub mod relay;
pub mod slices;
pub mod slopes;
pub mod table;
pub mod varying;
pub mod vector_form;
pub mod words;
