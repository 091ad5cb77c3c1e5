//! The programs by which a debugger reads the heap. Each takes a word from the top of the stack.
//!
//! [`crate::runtime::abi::value`] has the layouts, and the runtime's `heap::table` and `heap::key` those inside a table.

use gimli::{DW_OP_and, DW_OP_eq, DW_OP_gt, DW_OP_minus, DW_OP_mul, DW_OP_or, DW_OP_plus, DW_OP_rot, DW_OP_shl};
use gimli::{DW_OP_shr, DW_OP_shra, DW_OP_swap, DW_OP_xor};

use super::expression::Program;
use super::types::{Choice, Type};
use super::variants::{LONGEST_SHORT_KEY, Variant};
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{
    ARRAY_TAG, MOVED_BIT, REMOVED_KEY, STORAGE_BIT, STRING_TAG, TABLE_COUNT, TABLE_TAG, TAG_MASK, WORD,
};

const BYTES: i32 = WORD as i32;
const LENGTH: i32 = -(ARRAY_TAG as i32);
pub const ELEMENTS: i32 = LENGTH + BYTES;
const TABLE_BODY: i32 = TABLE_COUNT + BYTES;
const TABLE_SLOTS: i32 = TABLE_BODY + BYTES;
const ENTRY_BYTES: i32 = 3 * BYTES;
const PLAIN_KEY: i64 = 0;
const STRING_KEY: i64 = 1;

/// Gives the words of a copy of this type. For an entry or a key, it takes the entry's address.
pub fn pieces(copy: &Type, word: Program) -> Program {
    match copy {
        Type::Number => word.with(DW_OP_shra, 1).piece(),
        Type::Text => {
            let length = -(STRING_TAG as i32);
            word.pick(0).with(DW_OP_plus, (length + BYTES).into()).piece().load(length).piece()
        }
        Type::Array(element, count) => run(element, *count, span_of_array(word)),
        Type::Entry(keys, value) => pieces(value, pieces(&Type::Key(*keys), word.pick(0)).load(2 * BYTES)),
        Type::Key(_) => key(word),
        Type::Choice(choice) => choose(choice, copy.words(), word),
        Type::TaggedNumber | Type::Symbol | Type::Byte | Type::Chars(_) => word.piece(),
    }
}

/// The array itself, or the storage that it has moved to.
pub fn flat(array: Program) -> Program {
    let has_moved = array.pick(0).load(LENGTH).pick(0).with(DW_OP_and, 1 << MOVED_BIT);
    has_moved.choose(|link| link.with(DW_OP_xor, 1 << MOVED_BIT).op(DW_OP_swap), |length| length).drop()
}

pub fn length(array: Program) -> Program {
    flat(array).load(LENGTH).with(DW_OP_and, !(1 << STORAGE_BIT))
}

/// Gives the end of the elements, and then their start.
fn span_of_array(array: Program) -> Program {
    let start = flat(array).pick(0).with(DW_OP_plus, ELEMENTS.into()).op(DW_OP_swap);
    length(start).with(DW_OP_mul, BYTES.into()).pick(1).op(DW_OP_plus).op(DW_OP_swap)
}

/// The same for the entries, which follow an index of four bytes a slot. An empty table may have no body.
fn span_of_table(table: Program) -> Program {
    let entries = |table: Program| {
        let body = span_of_array(table.pick(0).load(TABLE_BODY));
        body.op(DW_OP_rot).op(DW_OP_rot).load(TABLE_SLOTS).with(DW_OP_shl, 1).op(DW_OP_plus)
    };
    table.pick(0).load(TABLE_COUNT).choose(entries, |table| table.pick(0))
}

/// Takes an end and a start, and gives `count` elements. Those past the end are padding.
fn run(element: &Type, count: u64, span: Program) -> Program {
    let has_more = |span: Program| span.pick(1).pick(1).op(DW_OP_gt);
    let take = |span: Program| match element {
        Type::Entry(..) => pieces(element, span.pick(0)).with(DW_OP_plus, ENTRY_BYTES.into()),
        _ => pieces(element, span.pick(0).load(0)).with(DW_OP_plus, BYTES.into()),
    };
    let is_removed = |span: Program| {
        has_more(span).choose(|span| span.pick(0).load(BYTES).with(DW_OP_eq, REMOVED_KEY.0 as i64), |span| span.push(0))
    };
    let turn = |counted: Program| {
        let mut span = counted.with(DW_OP_minus, 1).op(DW_OP_rot);
        if matches!(element, Type::Entry(..)) {
            span = span.repeat(is_removed, |span| span.with(DW_OP_plus, ENTRY_BYTES.into()));
        }
        has_more(span).choose(take, |span| span.padding(element.words())).op(DW_OP_rot).op(DW_OP_rot)
    };
    span.push(count as i64).repeat(|counted| counted.pick(0), turn).drop().drop().drop()
}

fn choose(choice: &Choice, words: u64, word: Program) -> Program {
    let container = |kind: Tags, word: Program| {
        let (capacity, element) = choice.elements(kind).unwrap_or((0, Type::Number));
        let (variant, count) = match kind {
            Tags::TABLE => (Variant::Table, word.pick(0).load(TABLE_COUNT).with(DW_OP_shr, 1)),
            _ => (Variant::Array, length(word.pick(0))),
        };
        let is_longer = count.pick(0).with(DW_OP_gt, capacity as i64);
        let shown = is_longer.choose(|count| count.push(capacity as i64 + 1), |count| count.pick(0));
        let word = nth(variant, shown).piece().piece();
        let span = if kind == Tags::TABLE { span_of_table(word) } else { span_of_array(word) };
        run(&element, capacity, span).padding(words - 2 - capacity * element.words())
    };
    let string = |word: Program| {
        pieces(&Type::Text, word.push(Variant::Text.word() as i64).piece().padding(1)).padding(words - 4)
    };
    // A boolean has a table's tag, and a bit that no address has.
    let when =
        |kind: Tags, tag: u64, word: Program, yes: &dyn Fn(Program) -> Program, no: &dyn Fn(Program) -> Program| {
            if !choice.tags.overlaps(kind) {
                return no(word);
            }
            word.pick(0).with(DW_OP_and, TAG_MASK as i64 | 1 << 62).with(DW_OP_eq, tag as i64).choose(yes, no)
        };
    when(Tags::STRING, STRING_TAG, word, &string, &|word| {
        when(Tags::ARRAY, ARRAY_TAG, word, &|array| container(Tags::ARRAY, array), &|word| {
            when(Tags::TABLE, TABLE_TAG, word, &|table| container(Tags::TABLE, table), &|it| {
                it.piece().padding(words - 1)
            })
        })
    })
}

/// Takes a length.
fn nth(variant: Variant, length: Program) -> Program {
    length.with(DW_OP_mul, Variant::STEP as i64).with(DW_OP_plus, variant.word() as i64)
}

fn key(entry: Program) -> Program {
    let bits = |entry: Program, word: i32, first: i64, mask: i64| {
        entry.pick(0).load(word * BYTES).with(DW_OP_shr, first).with(DW_OP_and, mask)
    };
    let first_bytes = |entry: Program| bits(entry, 1, 1, 1).pick(1).load(0).op(DW_OP_or);
    let array = |entry: Program| entry.drop().push(Variant::Array.word() as i64).piece().padding(2);
    let long_string = |entry: Program| pieces(&Type::Text, entry.push(Variant::Text.word() as i64).piece().load(BYTES));
    let short_string = |entry: Program| {
        let entry = nth(Variant::ShortText, bits(entry, 1, 4, LONGEST_SHORT_KEY as i64)).piece();
        first_bytes(entry).piece().load(BYTES).with(DW_OP_shr, 8).piece()
    };
    let long = |entry: Program| bits(entry, 0, 1, 3).with(DW_OP_eq, STRING_KEY).choose(long_string, array);
    let short = |entry: Program| {
        let plain = |kind: Program| first_bytes(kind.drop()).piece().drop().padding(2);
        bits(entry, 1, 2, 3)
            .if_it_is(PLAIN_KEY, plain, |kind| kind.with(DW_OP_eq, STRING_KEY).choose(short_string, array))
    };
    bits(entry, 1, 0, 1).choose(long, short)
}
