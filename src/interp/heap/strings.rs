//! Strings, and a `+` that need not copy its left side.
//!
//! A long sum of texts is the start of a *scroll*, which is only ever added to. To add to the string that reaches the
//! scroll's end, the scroll grows, and the new string is a longer start of it. So the old string is as it was, whoever
//! still has it. A string that is written to first takes a copy of its own.

use super::Heap;
use super::pool::{Object, allocated};
use crate::ids::id;
use crate::interp::stop::Outcome;
use crate::interp::value::{StringRef, Value};

/// A shorter left side is simply copied.
const LONG: usize = 200;

id! { ScrollRef }

pub enum Chars {
    Own(Box<[u8]>),
    StartOf(ScrollRef, usize),
}

#[derive(Default)]
pub struct Scroll {
    chars: Vec<u8>,
    /// During a collection, the length of its longest live string.
    needed: usize,
}

impl Heap {
    pub fn string(&mut self, chars: Vec<u8>) -> Value {
        Value::String(self.strings.add(Chars::Own(chars.into())))
    }

    pub fn chars(&self, string: StringRef) -> &[u8] {
        match self.strings[string] {
            Chars::Own(ref chars) => chars,
            Chars::StartOf(scroll, length) => &self.scrolls[scroll].chars[..length],
        }
    }

    pub fn chars_mut(&mut self, string: StringRef) -> Outcome<&mut [u8]> {
        if let Chars::StartOf(..) = self.strings[string] {
            let own = Chars::Own(self.copy(self.chars(string))?.into());
            self.strings.change(string, |chars| *chars = own);
        }
        let Chars::Own(chars) = &mut self.strings[string] else { unreachable!("it has just been copied") };
        Ok(chars)
    }

    /// The chars of a string or a char.
    pub fn text<'a>(&'a self, value: &'a Value) -> Option<&'a [u8]> {
        match value {
            Value::String(string) => Some(self.chars(*string)),
            Value::Char(code) => Some(std::slice::from_ref(code)),
            _ => None,
        }
    }

    /// A fresh string of two texts.
    pub fn join(&mut self, left: Value, right: Value) -> Outcome<Value> {
        let [start, more] = [&left, &right].map(|value| self.text(value).expect("both are texts"));
        let length = start.len() + more.len();
        if start.len() < LONG {
            return Ok(self.string(self.concat([start, more].into_iter())?));
        }
        let scroll = match self.scroll_that_ends_with(left) {
            Some(scroll) => {
                let more = self.copy(more)?;
                self.room_for(2 * more.len())?;
                self.scrolls.change(scroll, |scroll| super::grow(&mut scroll.chars, more.len()))?;
                self.scrolls.change(scroll, |scroll| scroll.chars.extend(more));
                scroll
            }
            None => self.scrolls.add(Scroll { chars: self.concat([start, more].into_iter())?, needed: 0 }),
        };
        Ok(Value::String(self.strings.add(Chars::StartOf(scroll, length))))
    }

    fn scroll_that_ends_with(&self, text: Value) -> Option<ScrollRef> {
        let Value::String(string) = text else { return None };
        let Chars::StartOf(scroll, length) = self.strings[string] else { return None };
        (self.scrolls[scroll].chars.len() == length).then_some(scroll)
    }

    pub(super) fn mark_string(&mut self, string: StringRef) {
        self.strings.mark(string);
        if let Chars::StartOf(scroll, length) = self.strings[string] {
            self.scrolls.mark(scroll);
            self.scrolls[scroll].needed = self.scrolls[scroll].needed.max(length);
        }
    }
}

impl Default for Chars {
    fn default() -> Chars {
        Chars::Own(Box::default())
    }
}

impl Object for Chars {
    fn bytes(&self) -> usize {
        if let Chars::Own(chars) = self { allocated(chars.len()) } else { 0 }
    }
}

impl Object for Scroll {
    fn bytes(&self) -> usize {
        super::vector_bytes(&self.chars)
    }

    fn trim(&mut self) {
        self.chars.truncate(std::mem::take(&mut self.needed));
        self.chars.shrink_to_fit();
    }
}
