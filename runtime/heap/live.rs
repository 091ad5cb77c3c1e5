//! Values that can be read, because nothing can move or change their objects meanwhile.

use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use std::marker::PhantomData;

use super::layout;
use super::table::Table;
use crate::runtime::abi::value::{ARRAY_TAG, CHAR_SHIFT, CHAR_TAG, STRING_TAG, TABLE_TAG, TAG_MASK, Value};
use crate::runtime::text::Padded;

/// A value for as long as the heap is borrowed. Two are equal as `==` has it.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Live<'heap>(Value, PhantomData<&'heap ()>);

/// A value, with its content.
#[derive(Clone, Copy)]
pub enum View<'heap> {
    Number(i64),
    Boolean(bool),
    Char(u8),
    String(Padded<'heap>),
    Array(&'heap [Live<'heap>]),
    Table(Table<'heap>),
}

impl<'heap> Live<'heap> {
    /// # Safety
    /// `value` is well formed, and for `'heap` nothing moves or changes what it leads to.
    #[inline]
    pub(super) const unsafe fn new(value: Value) -> Live<'heap> {
        Live(value, PhantomData)
    }

    #[inline]
    pub const fn number(number: i64) -> Live<'static> {
        Live(Value::number(number), PhantomData)
    }

    #[inline]
    pub const fn char(code: u8) -> Live<'static> {
        Live(Value::char(code), PhantomData)
    }

    #[inline]
    pub const fn boolean(truth: bool) -> Live<'static> {
        Live(Value::boolean(truth), PhantomData)
    }

    #[inline]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline]
    pub fn view(self) -> View<'heap> {
        match self.0.0 & TAG_MASK {
            ARRAY_TAG => View::Array(self.elements().unwrap_or_default()),
            STRING_TAG => View::String(self.string().unwrap_or_default()),
            CHAR_TAG => View::Char((self.0.0 >> CHAR_SHIFT) as u8),
            TABLE_TAG => self.table().map_or(View::Boolean(self.0 == Value::TRUE), View::Table),
            _ => View::Number(self.0.0 as i64 >> 1),
        }
    }

    // Asking for one kind spares the jump on every tag that a view takes.

    #[inline]
    pub fn string(self) -> Option<Padded<'heap>> {
        // SAFETY: the chars follow the length, and every space and the image end in padding.
        self.0.is_string().then(|| unsafe { Padded::new(self.0.content(), *self.0.length_word() as usize) })
    }

    /// The chars of a string, or a char by itself.
    #[inline]
    pub fn text(self) -> Option<Padded<'heap>> {
        self.string().or_else(|| self.0.as_char().map(Padded::of_char))
    }

    #[inline]
    pub fn elements(self) -> Option<&'heap [Live<'heap>]> {
        // SAFETY: the elements of a live array are as live and as still as it is.
        self.0.is_array().then(|| unsafe { &*(layout::elements(self.0) as *const [Live<'heap>]) })
    }

    #[inline]
    pub fn table(self) -> Option<Table<'heap>> {
        // SAFETY: the type's promise.
        self.0.is_table().then(|| unsafe { Table::new(self.0) })
    }
}

/// Starts to fetch the memory at `address`, which will be read soon.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
}
