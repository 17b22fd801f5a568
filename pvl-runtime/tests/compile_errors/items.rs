//! Items in a body that have no vector form.

#![allow(unused)]

use pvl_runtime::prelude::*;

mod other {
    pub fn plain(x: f32) -> f32 {
        x
    }
}

#[lanewise]
fn imported(x: f32) -> f32 {
    use other::plain;
    plain(x)
}

#[lanewise]
fn nested(x: f32) -> f32 {
    fn plain(x: f32) -> f32 {
        x
    }
    plain(x)
}

#[lanewise]
fn from_a_glob(x: f32) -> f32 {
    use other::*;
    plain(x)
}

/// The compiler reports no unresolved name in a module where a macro has failed.
mod apart {
    #[pvl_runtime::lanewise]
    fn own_macro_with_a_standard_name(kind: u32) -> bool {
        macro_rules! matches {
            ($value:expr, $limit:expr) => {
                $value < $limit
            };
        }
        matches!(kind, 3)
    }
}

fn main() {}
