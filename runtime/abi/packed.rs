//! Nested values as bytes, from which fresh objects can be made: a long literal in the image, or a key of a table.
//!
//! An item is a byte with its kind and a count, and then a number in that many bytes, lowest first. A string's chars or
//! an array's elements follow. Two values have the same bytes exactly when they are `equal`.

use super::value::{Value, WORD};

const NATURAL: u8 = 0;
const NEGATIVE: u8 = 1;
const CHAR: u8 = 2;
const BOOLEAN: u8 = 3;
const STRING: u8 = 4;
const ARRAY: u8 = 5;

/// The arrays in it must not nest very deeply, since its readers recurse.
#[derive(Default)]
pub struct Packed(pub Vec<u8>);

impl Packed {
    /// A number, a char or a boolean.
    #[inline]
    pub fn push_constant(&mut self, constant: Value) {
        let (kind, number) = kind_and_number(constant);
        self.push(kind, number);
    }

    pub fn push_string(&mut self, chars: &[u8]) {
        self.push(STRING, chars.len() as u64);
        self.0.extend_from_slice(chars);
    }

    #[inline]
    pub fn start_array(&mut self, length: usize) {
        self.push(ARRAY, length as u64);
    }

    #[inline]
    fn push(&mut self, kind: u8, number: u64) {
        let unused = number.leading_zeros() as usize / 8;
        let mut item = [kind << 4 | (WORD - unused) as u8; 1 + WORD];
        item[1..].copy_from_slice(&number.to_le_bytes());
        self.0.extend_from_slice(&item);
        self.0.truncate(self.0.len() - unused);
    }
}

#[inline(always)]
fn kind_and_number(constant: Value) -> (u8, u64) {
    match (constant.as_number(), constant.as_char()) {
        (Some(number), _) => (u8::from(number < 0) * NEGATIVE, (number ^ number >> 63) as u64),
        (_, Some(code)) => (CHAR, code.into()),
        _ => (BOOLEAN, (constant == Value::TRUE).into()),
    }
}

/// The bytes of an array of a few small constants, with the first lowest, and their count, which is below 16. This is
/// what [`Packed`] would have, but made in registers.
#[inline(always)]
pub fn short_array(elements: impl DoubleEndedIterator<Item = Value> + ExactSizeIterator) -> Option<(u128, usize)> {
    let header =
        u64::from(ARRAY << 4 | 1) | (Some(elements.len()).filter(|length| (1..8).contains(length))? as u64) << 8;
    let (mut bytes, mut length) = (0_u128, 2);
    for element in elements.rev() {
        let (kind, number) =
            Some(element).filter(|it| !it.is_on_heap()).map(kind_and_number).filter(|it| it.1 >> 48 == 0)?;
        let count = (2 * number + 1).ilog2().div_ceil(8);
        bytes = bytes << ((8 + 8 * count) % 64) | u128::from(number << 8 | u64::from(kind << 4) | u64::from(count));
        length += 1 + count as usize;
    }
    (length < 16).then_some((bytes << 16 | u128::from(header), length))
}

#[derive(Debug, PartialEq)]
pub enum Item<'packed> {
    Number(i64),
    Char(u8),
    Boolean(bool),
    String(&'packed [u8]),
    /// So many elements follow.
    Array(usize),
}

/// Reads packed bytes.
#[derive(Clone)]
pub struct Items<'packed>(pub &'packed [u8]);

impl<'packed> Iterator for Items<'packed> {
    type Item = Item<'packed>;

    fn next(&mut self) -> Option<Item<'packed>> {
        let first = *self.0.split_off_first()?;
        let bytes = self.0.split_off(..usize::from(first & 15))?;
        let number = bytes.iter().rev().fold(0, |number: u64, &byte| number << 8 | u64::from(byte));
        Some(match first >> 4 {
            NATURAL => Item::Number(number as i64),
            NEGATIVE => Item::Number(!number as i64),
            CHAR => Item::Char(number as u8),
            BOOLEAN => Item::Boolean(number == 1),
            STRING => Item::String(self.0.split_off(..number as usize)?),
            _ => Item::Array(number as usize),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::value::{MAX_NUMBER, MIN_NUMBER};
    use super::*;

    #[test]
    fn a_short_array_has_the_same_bytes_either_way() {
        let numbers = [0, -1, 1, 255, 256, -256, -257, 1 << 32, (1 << 48) - 1].map(Value::number);
        let constants = [&numbers[..], &[Value::char(0), Value::char(200), Value::TRUE, Value::FALSE]].concat();
        for array in constants.iter().flat_map(|&a| constants.iter().flat_map(move |&b| [vec![a, b], vec![b, a, b]])) {
            let mut packed = Packed::default();
            packed.start_array(array.len());
            array.iter().for_each(|&constant| packed.push_constant(constant));
            let short = short_array(array.into_iter()).map(|(bytes, length)| bytes.to_le_bytes()[..length].to_vec());
            assert_eq!(short, Some(packed.0).filter(|bytes| bytes.len() < 16));
        }
    }

    #[test]
    fn items_come_back_as_they_went_in() {
        let numbers = [0, -1, 255, 256, -257, MIN_NUMBER, MAX_NUMBER];
        let mut packed = Packed::default();
        packed.start_array(300);
        packed.push_string(b"\0x");
        [Value::char(255), Value::FALSE].into_iter().for_each(|constant| packed.push_constant(constant));
        numbers.into_iter().for_each(|number| packed.push_constant(Value::number(number)));
        let start = [Item::Array(300), Item::String(b"\0x"), Item::Char(255), Item::Boolean(false)];
        assert!(Items(&packed.0).eq(start.into_iter().chain(numbers.map(Item::Number))));
    }
}
