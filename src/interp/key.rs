//! A table's own copy of a key: the value spelled out as bytes, which are the same exactly when the values are `equal`.

use std::rc::Rc;

use super::heap::Heap;
use super::operators::wrong;
use super::stop::Outcome;
use super::value::Value;

/// How many arrays deep a key may be, and `compare` may go.
pub const DEEPEST: usize = 1000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key(Rc<[u8]>);

/// One step through a key. Its bytes are a letter for its kind, and then its content.
pub enum Part<'a> {
    /// A number, a boolean or a char.
    Plain(Value),
    String(&'a [u8]),
    Open,
    Close,
}

impl Key {
    pub fn of(heap: &Heap, key: Value) -> Outcome<Key> {
        let mut bytes = Vec::new();
        let mut put = |pieces: &[&[u8]]| pieces.iter().try_for_each(|piece| heap.append(&mut bytes, piece));
        let mut open: Vec<std::slice::Iter<'_, Value>> = Vec::new();
        let mut next = Some(key);
        loop {
            match next {
                Some(Value::Number(number)) => put(&[b"n", &number.to_le_bytes()])?,
                Some(Value::Boolean(truth)) => put(&[b"b", &[truth.into()]])?,
                Some(Value::Char(code)) => put(&[b"c", &[code]])?,
                Some(Value::String(string)) => {
                    put(&[b"s", &heap.chars(string).len().to_le_bytes(), heap.chars(string)])?;
                }
                Some(Value::Array(array)) if open.len() < DEEPEST => {
                    open.push(heap[array].iter());
                    put(&[b"["])?;
                }
                Some(Value::Array(_) | Value::Table(_)) => return Err(wrong(heap, key, "value cannot be a key")),
                None => {
                    open.pop();
                    put(&[b"]"])?;
                }
            }
            let Some(elements) = open.last_mut() else { break };
            next = elements.next().copied();
        }
        heap.room_for(2 * bytes.len())?;
        Ok(Key(bytes.into()))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let mut take = |count: usize| rest.split_off(..count);
            Some(match take(1)? {
                b"n" => Part::Plain(Value::Number(i64::from_le_bytes(take(8)?.try_into().ok()?))),
                b"b" => Part::Plain(Value::Boolean(take(1)? == [1])),
                b"c" => Part::Plain(Value::Char(take(1)?[0])),
                b"s" => {
                    let length = usize::from_le_bytes(take(8)?.try_into().ok()?);
                    Part::String(take(length)?)
                }
                b"[" => Part::Open,
                _ => Part::Close,
            })
        })
    }

    /// A fresh value that is this key.
    pub fn value(&self, heap: &mut Heap) -> Outcome<Value> {
        let mut open: Vec<Vec<Value>> = Vec::new();
        for part in self.parts() {
            let value = match part {
                Part::Plain(value) => value,
                Part::String(chars) => heap.string(heap.copy(chars)?),
                Part::Open => {
                    open.push(Vec::new());
                    continue;
                }
                Part::Close => heap.array(open.pop().expect("an array is opened before it is closed")),
            };
            let Some(elements) = open.last_mut() else { return Ok(value) };
            heap.append(elements, &[value])?;
        }
        unreachable!("the last part completes the key")
    }
}
