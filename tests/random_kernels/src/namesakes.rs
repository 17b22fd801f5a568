//! The items that generated bodies name, and those of the same names that they import.

use pvl_runtime::lanewise;

use crate::Point;

pub const OFFSET: i32 = 1;
pub type Narrow = i8;

macro_rules! bias {
    () => {
        10
    };
}

#[lanewise]
pub fn mix(x: i32) -> i32 {
    x + 11
}

pub fn probe(point: &Point) -> i32 {
    point.number
}

pub mod inner {
    #[pvl_runtime::lanewise]
    pub fn mix(x: i32) -> i32 {
        12 - x
    }
}

pub mod marked {
    pub const OFFSET: i32 = -4;

    #[pvl_runtime::lanewise]
    pub fn mix(x: i32) -> i32 {
        x * 13
    }

    pub fn probe(point: &crate::Point) -> i32 {
        i32::from(point.kind)
    }

    pub mod inner {
        #[pvl_runtime::lanewise]
        pub fn mix(x: i32) -> i32 {
            x & 14
        }
    }
}

/// Its `mix` has no vector form.
pub mod plain {
    pub fn mix(x: i32) -> i32 {
        x.count_ones() as i32
    }
}

pub mod i32_constants {
    pub const scale: i32 = 15;
    pub const second: i32 = 16;
}

pub mod i64_constants {
    pub const scale: i64 = 17;
    pub const second: i64 = 18;
}
