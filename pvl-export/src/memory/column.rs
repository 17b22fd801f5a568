//! Evenly spaced numbers in the caller's memory.

use std::marker::PhantomData;

use pvl_runtime::__private::{Flat, NumberSink, NumberSource, Numeric};

use crate::failure::Failure;
use crate::interface::record::{RawField, number_count};

/// `count` numbers of one size, or none if the caller gave a null pointer.
#[derive(Clone, Copy, Debug)]
pub struct Column<'call> {
    first: *mut u8,
    stride: isize,
    count: usize,
    bytes: usize,
    call: PhantomData<&'call ()>,
}

// SAFETY: the caller lends the memory for the whole call, and `write_row` keeps threads to different rows.
unsafe impl Send for Column<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Column<'_> {}

impl Column<'_> {
    pub const NONE: Self =
        Self { first: std::ptr::null_mut(), stride: 0, count: 0, bytes: 0, call: PhantomData };

    /// Refuses a field that cannot be right. `name` names it in the error.
    ///
    /// # Safety
    /// Unless it is null, the field must have `count` numbers of `bytes` each, for as long as the column lives.
    pub unsafe fn new(
        field: RawField,
        count: usize,
        bytes: usize,
        name: impl Fn() -> String,
    ) -> Result<Self, Failure> {
        let RawField { data, stride } = field;
        let refuse = |fault: &str| Err(Failure::bad_argument(format!("{} {fault}", name())));
        let alignment = bytes.min(align_of::<f64>());
        if !data.is_null() && count > 0 && !data.addr().is_multiple_of(alignment) {
            return refuse(&format!("is not aligned for numbers of {bytes} bytes"));
        }
        if !data.is_null() && count > 1 {
            if stride.unsigned_abs() < bytes || !stride.unsigned_abs().is_multiple_of(alignment) {
                return refuse(&format!(
                    "has a stride of {stride}; strides count bytes, and each number takes {bytes}"
                ));
            }
            let span = isize::try_from(count).ok().and_then(|count| count.checked_mul(stride));
            if span.and_then(|span| data.addr().checked_add_signed(span)).is_none() {
                return refuse(&format!(
                    "has a stride of {stride}, and {count} of those leave the address space"
                ));
            }
        }
        let stride = if count > 1 { stride } else { bytes as isize };
        Ok(Self { first: data.cast(), stride, count, bytes, call: PhantomData })
    }

    pub fn is_null(&self) -> bool {
        self.first.is_null()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn stride(&self) -> isize {
        self.stride
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline(always)]
    pub fn address(&self, index: usize) -> *mut u8 {
        self.first.wrapping_offset(self.stride.wrapping_mul(index as isize))
    }
}

/// One number of each of several columns.
pub struct Row<'a, 'call, const MAY_BE_NULL: bool> {
    columns: std::slice::Iter<'a, Column<'call>>,
    index: usize,
}

impl<'a, 'call, const MAY_BE_NULL: bool> Row<'a, 'call, MAY_BE_NULL> {
    /// # Safety
    /// `index` must be below each column's count, and they must be those of the value that is read or written.
    /// None may be null, unless `MAY_BE_NULL`. To write, the row must be writable, and this thread's alone.
    #[inline(always)]
    pub unsafe fn new(columns: &'a [Column<'call>], index: usize) -> Self {
        debug_assert!(
            columns.iter().all(|column| index < column.count && (MAY_BE_NULL || !column.is_null()))
        );
        Self { columns: columns.iter(), index }
    }

    #[inline(always)]
    fn next_place<N>(&mut self) -> Option<*mut N> {
        let column = self.columns.next()?;
        debug_assert_eq!(column.bytes, size_of::<N>());
        (!(MAY_BE_NULL && column.is_null())).then(|| column.address(self.index).cast())
    }
}

impl<const MAY_BE_NULL: bool> NumberSource for Row<'_, '_, MAY_BE_NULL> {
    #[inline(always)]
    fn next<N: Numeric>(&mut self, otherwise: N) -> N {
        // SAFETY: by the contract of `new`, this is an `N` in the caller's memory, and any bits are valid.
        self.next_place::<N>().map_or(otherwise, |place| unsafe { place.read() })
    }
}

impl NumberSink for Row<'_, '_, true> {
    #[inline(always)]
    fn put<N: Numeric>(&mut self, number: N) {
        if let Some(place) = self.next_place::<N>() {
            // SAFETY: by the contract of `new`, this is an `N` that only this thread may write.
            unsafe { place.write(number) };
        }
    }
}

/// The columns of some values of one type.
#[derive(Clone, Debug)]
pub struct Columns<'call, V> {
    columns: Vec<Column<'call>>,
    count: usize,
    value: PhantomData<fn(V) -> V>,
}

impl<'call, V: Flat> Columns<'call, V> {
    /// # Safety
    /// There must be a column for each number of a `V`, of that number's size and with `count` rows.
    pub unsafe fn new(columns: Vec<Column<'call>>, count: usize) -> Self {
        Self { columns, count, value: PhantomData }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn all(&self) -> &[Column<'call>] {
        &self.columns
    }

    pub fn are_all_null(&self) -> bool {
        self.columns.iter().all(Column::is_null)
    }

    /// The numbers of null columns are those of `otherwise`, or zero.
    #[inline(always)]
    pub fn read_row(&self, index: usize, otherwise: Option<V>) -> V {
        // SAFETY: the index is checked, and the columns are those of a `V`.
        V::read_flat(&mut unsafe { Row::<true>::new(self.checked(index), index) }, otherwise)
    }

    pub fn to_vec(&self) -> Vec<V> {
        (0..self.count).map(|index| self.read_row(index, None)).collect()
    }

    /// # Safety
    /// The columns must be outputs, and no other thread may use this row meanwhile.
    #[inline(always)]
    pub unsafe fn write_row(&self, index: usize, value: V) {
        // SAFETY: the index is checked, the columns are those of a `V`, and the caller vouches for the rest.
        value.write_flat(&mut unsafe { Row::<true>::new(self.checked(index), index) });
    }

    /// Writes `values` to the rows from `first` on.
    ///
    /// # Safety
    /// The columns must be outputs, and no other thread may use those rows meanwhile.
    pub unsafe fn write_rows(&self, first: usize, values: &[V]) {
        /// As an argument, the columns are known not to change, so they stay in registers.
        #[inline(never)]
        unsafe fn write<V: Flat>(columns: &[Column<'_>], first: usize, values: &[V]) {
            let columns = &columns[..const { number_count(V::STRUCTURE) }];
            for (index, value) in (first..).zip(values) {
                // SAFETY: `write_rows` has checked the rows, and its caller vouches for the rest.
                value.write_flat(&mut unsafe { Row::<true>::new(columns, index) });
            }
        }
        assert!(first + values.len() <= self.count);
        // SAFETY: the rows were just checked, and the columns are those of a `V`.
        unsafe { write(&self.columns, first, values) }
    }

    /// With a constant length, each number takes no check of its own.
    #[inline(always)]
    fn checked(&self, index: usize) -> &[Column<'call>] {
        assert!(index < self.count);
        &self.columns[..const { number_count(V::STRUCTURE) }]
    }
}

/// Columns that the caller has given to be written.
#[derive(Debug)]
pub struct OutputColumns<'call, V>(pub(super) Columns<'call, V>);

impl<'call, V: Flat> OutputColumns<'call, V> {
    pub fn columns(&self) -> &Columns<'call, V> {
        &self.0
    }

    /// Writes `values` to the first rows.
    pub fn fill(&mut self, values: impl IntoIterator<Item = V>) {
        if !self.0.are_all_null() {
            for (index, value) in (0..self.0.count).zip(values) {
                // SAFETY: these are outputs, and they are borrowed mutably.
                unsafe { self.0.write_row(index, value) };
            }
        }
    }
}
