//! The predefined functions that live in the runtime.
//!
//! Each takes the runtime and its operands, which generated code has checked against the [`table`].

pub(super) mod containers;
mod convert;
mod equality;
mod search;
mod signature;
mod system;
mod table;
mod text;

pub(super) use search::Searcher;
pub use signature::{Accepts, Effect, Returns};
pub use table::Builtin;

use super::display::Quoted;
use super::fault::Stop;
use super::value::View;

/// The error for an argument that passed the table's check, and is still wrong.
#[cold]
fn expected(function: &str, wanted: &str, got: View<'_>) -> Box<Stop> {
    Stop::error(format!("{function} expected {wanted}, but got {}", Quoted(got)))
}

/// The rest of a new string, as it is written from left to right.
struct Cursor<'string>(&'string mut [u8]);

impl Cursor<'_> {
    #[inline(always)]
    fn put(&mut self, chars: &[u8]) {
        let (head, rest) = std::mem::take(&mut self.0).split_at_mut(chars.len());
        copy_chars(head, chars);
        self.0 = rest;
    }
}

/// Words are short, and for those a call of `memcpy` costs more than two moves that may overlap.
#[inline(always)]
pub(super) fn copy_chars(to: &mut [u8], from: &[u8]) {
    fn both_ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..last + N].copy_from_slice(&from[last..]);
    }
    match from.len() {
        0 => {}
        length @ 1..4 => [0, length / 2, length - 1].into_iter().for_each(|index| to[index] = from[index]),
        4..8 => both_ends::<4>(to, from),
        8..=16 => both_ends::<8>(to, from),
        _ => to.copy_from_slice(from),
    }
}
