//! A smooth function of one variable, replaced by polynomials that lanes evaluate quickly.
//!
//! The function is expanded in Chebyshev polynomials, whose truncation is nearly the best polynomial of its
//! length, and rewritten in powers. Powers can cancel, so each candidate is judged by running it.

pub mod function;
mod pieces;
mod polynomial;
mod series;
mod trial;
