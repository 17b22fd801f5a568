//! The one form of a function's body that the stages share.
//!
//! It is a tree of few kinds of expression. Every name in it is resolved, patterns are tests and plain
//! `let`s, and each expression knows what it depends on.
//!
//! An expression that depends on nothing that differs from pair to pair is *uniform*. It can be any Rust,
//! since it is emitted as the user wrote it. Everything else is *varying*, and is emitted from its kind.
//! Uniform expressions have kinds and children too, so a pass can look inside them.

mod cost;
mod dependence;
mod facts;
mod tree;
mod walk;

pub use dependence::{Dependence, Id, Role, Variable};
pub use tree::{
    Action, Argument, Arm, Assertion, Binding, Block, Body, Cached, Call, Callee, Expr, Function, Head, Item,
    Kind, Let, Loop, Method, Origin, Range, Repetition, Route, Statement, Step, Struct, Surroundings,
    UniformLet, VectorForm,
};
