//! Code that looks like a closure's call or a standard chain, and means something else.

#![allow(unused)]

use pvl_runtime::prelude::*;

#[lanewise]
fn closure_that_shadows_its_callee(r: f32) -> f32 {
    let f = |x: f32| x * r;
    let f = |x: f32| f(x) + 1.0;
    f(2.0)
}

#[lanewise]
fn exit_in_a_macro(r: f32) -> Option<f32> {
    let is_near = |x: Option<f32>| -> Option<bool> { Some(matches!(x?, 0.0..=1.2)) };
    Some(if is_near((r < 1.5).then_some(r)).is_none() { 7.0 } else { 1.0 })
}

#[lanewise]
fn assignment_before_rev(r: f32, row: [f32; 4]) -> f32 {
    let mut calls = 0.0;
    let count = |x: f32| {
        calls += r;
        x
    };
    row.into_iter().map(count).take(2).rev().sum::<f32>() + calls
}

#[lanewise]
fn assignment_before_zip(r: f32, row: [f32; 4]) -> f32 {
    let mut calls = 0.0;
    row.into_iter().map(|_| calls += r).zip(0..2).count() as f32 + calls
}

struct Span([f32; 2]);

impl std::ops::Deref for Span {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.0
    }
}

impl Span {
    fn contains(&self, x: &f32) -> bool {
        (self.0[0]..self.0[1]).contains(x)
    }
}

#[lanewise]
fn own_contains(r: f32, kind: usize, spans: &[Span]) -> bool {
    spans[kind].contains(&r)
}

fn from_fn(f: impl Fn(usize) -> f32) -> [f32; 2] {
    [f(1), f(2)]
}

#[lanewise]
fn own_from_fn(r: f32) -> [f32; 2] {
    from_fn(|k| k as f32 * r)
}

fn main() {}
