//! Bare positions in the caller's arrays, in either precision and dimension.

use pvl_runtime::{Particles, from_fn};

use crate::failure::Failure;
use crate::interface::record::{Access, Form, Record};
use crate::memory::column::{Column, Columns};
use crate::memory::cursor::Cursor;
use crate::memory::set::Roles;

pub struct Points<'call> {
    pub roles: Roles,
    /// Two or three.
    pub dimensions: usize,
    wide: Columns<'call, [f64; 3]>,
    narrow: Columns<'call, [f32; 3]>,
    is_narrow: bool,
    radii: Columns<'call, f64>,
}

impl<'call> Points<'call> {
    pub fn record() -> Record {
        let form = Form::Field(Access::Read);
        Roles::members()
            .add::<[f64; 3]>(form, "position", "Leave the last null in two dimensions.")
            .add::<[f32; 3]>(form, "position_f32", "In place of `position`, if that is null.")
            .add::<f64>(form, "radius", "Needed only by a list whose cut-off follows from radii.")
            .record("points", "Particles of which only the positions matter.")
    }

    pub fn read(mut cursor: Cursor<'call>, first_index: i32) -> Result<Self, Failure> {
        let roles = Roles::read(&mut cursor, first_index)?;
        let wide = cursor.optional_inputs(roles.count)?;
        let narrow = cursor.optional_inputs(roles.count)?;
        let radii = cursor.optional_inputs(roles.count)?;
        let is_narrow = wide.are_all_null();
        let axes = if is_narrow { narrow.all() } else { wide.all() };
        if roles.count > 0 && (axes[..2].iter().any(Column::is_null) || !is_narrow && !narrow.are_all_null())
        {
            let name = cursor.name();
            return Err(Failure::bad_argument(format!(
                "`{name}` needs two or three axes of either `position` or `position_f32`"
            )));
        }
        Ok(Self { roles, dimensions: if axes[2].is_null() { 2 } else { 3 }, wide, narrow, is_narrow, radii })
    }

    pub fn view<const D: usize>(&self) -> impl Particles<Particle = [f64; D]> {
        from_fn(self.roles.count, |index| {
            let position = if self.is_narrow {
                self.narrow.read_row(index, None).map(f64::from)
            } else {
                self.wide.read_row(index, None)
            };
            std::array::from_fn(|axis| position[axis])
        })
    }

    /// Empty unless they are needed.
    pub fn radii(&self, are_needed: bool) -> Result<Vec<f64>, Failure> {
        match are_needed {
            true if self.radii.are_all_null() && self.roles.count > 0 => {
                Err(Failure::bad_argument("this rule needs `radius`, which is null"))
            }
            true => Ok(self.radii.to_vec()),
            false => Ok(Vec::new()),
        }
    }
}
