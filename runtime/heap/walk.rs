//! Going through all that a value holds, in the order in which it prints: in linear time, and without recursion.

use super::key::{Key, KeyBuffer};
use super::layout::{OPEN, flat};
use super::live::Live;
use super::table::{Entry, Table};
use crate::runtime::abi::value::{Value, WORD};

pub enum Step<'a> {
    /// What is neither an array nor a table.
    Plain(Live<'a>),
    Open(Live<'a>),
    Close(Live<'a>),
    /// An array or a table inside itself.
    Loop,
    /// Comes between two elements or two entries.
    Next,
    /// Comes before its value.
    Key(Key<'a>),
}

/// The arrays and tables that are open, outermost first.
struct Path<'heap> {
    outermost: Live<'heap>,
    /// For each but the innermost, its slot that holds the next. That says both what is open and how far the walk has
    /// come, in one word for each level of a list that may fill the heap.
    slots: Vec<*const Live<'heap>>,
    is_open: bool,
}

/// Whether `collection` was open.
fn set_open(collection: Live<'_>, open: bool) -> bool {
    // SAFETY: it is a live array or table. No reference covers its first word, and all its readers ignore the mark.
    let first = unsafe { &mut *flat(collection.value()).length_word() };
    std::mem::replace(first, if open { *first | OPEN } else { *first & !OPEN }) & OPEN != 0
}

impl<'heap> Path<'heap> {
    fn innermost(&self) -> Live<'heap> {
        // SAFETY: the slot is a live collection's.
        self.slots.last().map_or(self.outermost, |&slot| unsafe { *slot })
    }

    /// Gives the position to go on from in what is then innermost, if anything is.
    fn close(&mut self) -> Option<usize> {
        set_open(self.innermost(), false);
        self.is_open = !self.slots.is_empty();
        let slot = self.slots.pop()? as usize;
        let (first, size) = match self.innermost().table().and_then(Table::body) {
            Some(body) => (body.entries as usize, size_of::<Entry>()),
            None => (self.innermost().elements().unwrap_or_default().as_ptr() as usize, WORD),
        };
        Some((slot - first) / size + 1)
    }
}

impl Drop for Path<'_> {
    fn drop(&mut self) {
        while self.is_open {
            self.close();
        }
    }
}

fn is_collection(value: Value) -> bool {
    value.is_array() || value.is_table()
}

pub fn walk<Full>(value: Live<'_>, mut visit: impl FnMut(Step<'_>) -> Result<(), Full>) -> Result<(), Full> {
    if !is_collection(value.value()) {
        return visit(Step::Plain(value));
    }
    if set_open(value, true) {
        return visit(Step::Loop);
    }
    let (mut path, mut position) = (Path { outermost: value, slots: Vec::new(), is_open: true }, 0);
    visit(Step::Open(value))?;
    loop {
        let (current, is_first) = (path.innermost(), position == 0);
        let slot: Option<*const Live<'_>> = match current.table() {
            Some(table) => {
                position = table.seek(position);
                // SAFETY: the entry is the table's.
                table.entry_at(position).map(|entry| unsafe { &raw const (*entry).value }.cast())
            }
            None => current.elements().unwrap_or_default().get(position).map(std::ptr::from_ref),
        };
        let Some(slot) = slot else {
            visit(Step::Close(current))?;
            let Some(next) = path.close() else { return Ok(()) };
            position = next;
            continue;
        };
        if !is_first {
            visit(Step::Next)?;
        }
        if let Some(table) = current.table() {
            visit(Step::Key(table.key_at(position, &mut KeyBuffer::default())))?;
        }
        // SAFETY: the slot is a live collection's.
        let element = unsafe { *slot };
        position += 1;
        if !is_collection(element.value()) {
            visit(Step::Plain(element))?;
        } else if set_open(element, true) {
            visit(Step::Loop)?;
        } else {
            path.slots.push(slot);
            position = 0;
            visit(Step::Open(element))?;
        }
    }
}
