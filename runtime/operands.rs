//! The operands of the service that is running.
//!
//! A collection moves objects, so a service holds an [`Operand`], which is only a position, and looks the value up
//! when it needs it. What it gets borrows the runtime, so the borrow checker refuses to let it live across an allocation.

use super::context::OPERAND_COUNT;
use super::value::{Value, View, WORD};

#[derive(Clone, Copy)]
pub struct Operand(pub(super) usize);

/// The operands that a service has are live values. The words after them are stale, and are never read.
#[repr(transparent)]
pub struct Operands(pub(super) [Value; OPERAND_COUNT]);

impl Operands {
    #[inline]
    pub fn value(&self, operand: Operand) -> Value {
        self.0[operand.0]
    }

    #[inline]
    pub fn view(&self, operand: Operand) -> View<'_> {
        self.view_at(operand.0)
    }

    #[inline]
    pub fn view_at(&self, index: usize) -> View<'_> {
        // SAFETY: operands are roots, and a collection or a store needs the runtime, which `self` borrows.
        unsafe { self.0[index].view() }
    }

    /// A view of an element of an array that is an operand.
    #[inline]
    pub fn view_element<'heap>(&'heap self, element: &'heap Value) -> View<'heap> {
        // SAFETY: what an operand reaches is as live and as still as the operand.
        unsafe { element.view() }
    }

    /// The chars of an operand or an element, if it is text. Asking only that spares the jump on every tag of a view.
    #[inline]
    pub fn text_of<'heap>(&'heap self, value: &'heap Value) -> Option<&'heap [u8]> {
        if !value.is_string() {
            return View::Char(value.as_char()?).text();
        }
        // SAFETY: as for a view.
        Some(unsafe { std::slice::from_raw_parts(value.content(), value.length()) })
    }

    // Generated code has checked each operand against the library table, so the fallbacks below are never taken.

    #[inline]
    pub fn text(&self, operand: Operand) -> &[u8] {
        self.text_of(&self.0[operand.0]).unwrap_or_default()
    }

    /// The first eight chars of a text as a number that sorts as they do, with zeros for any that it lacks.
    #[inline]
    pub fn leading_chars(&self, operand: Operand) -> u64 {
        let value = self.value(operand);
        if !value.is_string() {
            return u64::from(value.as_char().unwrap_or(0)) << 56;
        }
        // SAFETY: an operand is live, and a block past the end of any string can be read.
        let (word, length) = unsafe { (*value.content::<u64>(), value.length()) };
        word.swap_bytes() & !u64::MAX.unbounded_shr(8 * length.min(WORD) as u32)
    }

    #[inline]
    pub fn elements(&self, operand: Operand) -> &[Value] {
        let array = self.value(operand);
        // SAFETY: as for a view.
        if array.is_array() { unsafe { std::slice::from_raw_parts(array.content(), array.length()) } } else { &[] }
    }

    #[inline]
    pub fn length(&self, operand: Operand) -> usize {
        let value = self.value(operand);
        // SAFETY: an operand is live. What is no container is a char.
        if value.is_on_heap() { unsafe { value.length() } } else { 1 }
    }

    #[inline]
    pub fn count(&self, operand: Operand) -> usize {
        self.value(operand).0 as usize >> 1
    }
}
