//! What a library shows to other languages, in a form that knows none of them.
//!
//! The search and each kernel have one *entry*, a C function that takes the handle, a signature, the number of an
//! operation and an array of pointers to its arguments. A `function` is one operation, and a `record` a C struct
//! that it takes. The header, the Fortran module and the code that reads a call all follow these descriptions.

pub mod function;
pub mod record;
