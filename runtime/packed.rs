//! A table of constants as bytes in the image, from which each evaluation makes fresh objects.
//!
//! Each value is a word. A number, a char or a boolean is its own bits. An array or a string is its length above its
//! tag, and its elements or chars follow.

use super::fault::Outcome;
use super::heap::{Block, array_bytes, string_bytes};
use super::machine::Runtime;
use super::operands::Operand;
use super::value::{ARRAY_TAG, STRING_TAG, TAG_MASK, Value, WORD};

const TAG_BITS: u32 = TAG_MASK.count_ones();

/// The arrays in it must not nest deeply, since unpacking recurses.
#[derive(Default)]
pub struct Packed(pub Vec<u8>);

impl Packed {
    pub fn push_constant(&mut self, constant: Value) {
        self.0.extend(constant.0.to_le_bytes());
    }

    pub fn push_string(&mut self, chars: &[u8]) {
        self.push_constant(Value((chars.len() as u64) << TAG_BITS | STRING_TAG));
        self.0.extend(chars);
    }

    pub fn start_array(&mut self, length: usize) {
        self.push_constant(Value((length as u64) << TAG_BITS | ARRAY_TAG));
    }
}

enum Item<'packed> {
    Constant(Value),
    String(&'packed [u8]),
    Array(usize),
}

fn next_item<'packed>(rest: &mut &'packed [u8]) -> Option<Item<'packed>> {
    let word = u64::from_le_bytes(*rest.split_off(..WORD)?.first_chunk()?);
    let length = (word >> TAG_BITS) as usize;
    Some(match word & TAG_MASK {
        ARRAY_TAG => Item::Array(length),
        STRING_TAG => Item::String(rest.split_off(..length)?),
        _ => Item::Constant(Value(word)),
    })
}

pub(super) fn unpack(runtime: &mut Runtime, packed: Operand) -> Outcome<Value> {
    let mut rest = runtime.operands().text(packed);
    let sizes = std::iter::from_fn(|| next_item(&mut rest)).map(|item| match item {
        Item::Constant(_) => 0,
        Item::String(chars) => string_bytes(chars.len(), 0),
        Item::Array(length) => array_bytes(length),
    });
    let bytes: usize = sizes.sum();
    let mut block = runtime.allocate_block(bytes)?;
    Ok(build(&mut runtime.operands().text(packed), &mut block))
}

fn build(rest: &mut &[u8], block: &mut Block) -> Value {
    match next_item(rest).expect("an array has all its elements") {
        Item::Constant(constant) => constant,
        Item::String(chars) => block.string(chars),
        Item::Array(length) => {
            let (array, elements) = block.array(length);
            elements.fill_with(|| build(rest, block));
            array
        }
    }
}
