//! Tests of a value's kind. The fewer kinds it can have, the fewer instructions tell.

use super::builder::Builder;
use crate::ir::Operand;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{ARRAY_TAG, BOOLEAN_TAG, CHAR_TAG, SEQUENCE_MASK, STRING_TAG, TAG_MASK};
use crate::x64::instr::{Condition, Instr, Mem};
use crate::x64::reg::{Reg, SCRATCH};

/// The booleans and the tables have the same tag.
const ALL_ONES: Tags = Tags::BOOLEAN.or(Tags::TABLE);

/// Each set with a tag and a mask: a value is in the set if, less the tag, it has none of the mask's bits.
const PATTERNS: [(Tags, u64, u64); 7] = [
    (Tags::NUMBER, 0, 1),
    (Tags::ARRAY, ARRAY_TAG, TAG_MASK),
    (Tags::STRING, STRING_TAG, TAG_MASK),
    (Tags::CHAR, CHAR_TAG, TAG_MASK),
    (ALL_ONES, BOOLEAN_TAG, TAG_MASK),
    // Each of these is a tag and the next odd one.
    (Tags::SEQUENCE, ARRAY_TAG, SEQUENCE_MASK),
    (Tags::TEXT, STRING_TAG, SEQUENCE_MASK),
];

/// Each bit of the tag, with the kinds that have it set and those that have it clear. A number may have any but the first.
const BITS: [(u8, Tags, Tags); 3] = [
    (0b001, Tags::ON_HEAP.or(Tags::CHAR).or(Tags::BOOLEAN), Tags::NUMBER),
    (0b010, Tags::STRING.or(ALL_ONES), Tags::ARRAY.or(Tags::CHAR)),
    (0b100, Tags::CHAR.or(ALL_ONES), Tags::SEQUENCE),
];

impl Builder<'_, '_> {
    /// Sets the flags, and gives the condition under which the operand has one of the tags.
    pub fn has_tags(&mut self, operand: Operand, wanted: Tags) -> Condition {
        let (possible, value, remark) = (self.tags(operand), self.reg(operand), question(wanted));
        let (yes, no) = (possible & wanted, possible - wanted);
        for (bit, set, clear) in BITS {
            for (condition, ones, zeros) in [(Condition::Equal, no, yes), (Condition::NotEqual, yes, no)] {
                if ones.within(set) && zeros.within(clear) {
                    self.remark(Instr::TestByte(value, bit), remark);
                    return condition;
                }
            }
        }
        for (set, tag, mask) in PATTERNS {
            for (condition, inside, outside) in [(Condition::Equal, yes, no), (Condition::NotEqual, no, yes)] {
                if inside.within(set) && !outside.overlaps(set) {
                    self.emit(Instr::Lea(SCRATCH, Mem::at(value, -(tag as i32))));
                    self.remark(Instr::TestByte(SCRATCH, mask as u8), remark);
                    return condition;
                }
            }
        }
        self.look_up_tag(value, yes, no, remark)
    }

    fn look_up_tag(&mut self, mut value: Reg, yes: Tags, no: Tags, remark: &'static &'static str) -> Condition {
        if (yes | no).overlaps(Tags::BOOLEAN) {
            self.emit(Instr::Lea(SCRATCH, Mem::at(value, 1)));
            self.remark(Instr::add(SCRATCH, SCRATCH), &"this is 0 only for a boolean");
            if yes.within(Tags::BOOLEAN) && !no.overlaps(Tags::BOOLEAN) {
                return Condition::Equal;
            }
            self.remark(Instr::Cmov(Condition::NotEqual, SCRATCH, value), &"so a boolean passes for a number here");
            value = SCRATCH;
        }
        debug_assert!(!yes.overlaps(Tags::NUMBER | Tags::BOOLEAN), "the language has no test for {yes:?}");
        let tags =
            [(Tags::ARRAY, ARRAY_TAG), (Tags::STRING, STRING_TAG), (Tags::CHAR, CHAR_TAG), (Tags::TABLE, BOOLEAN_TAG)];
        let by_tag = tags.iter().fold(0, |bits: u8, &(kind, tag)| bits | u8::from(yes.overlaps(kind)) << tag);
        let table = self.temporary();
        self.remark(Instr::MovConstant(table, i64::from_le_bytes([by_tag; 8])), &"a bit for each tag that will do");
        self.remark(Instr::TestBit(table, value), remark);
        Condition::Below
    }
}

fn question(wanted: Tags) -> &'static &'static str {
    match wanted {
        Tags::NUMBER => &"a number?",
        Tags::ARRAY => &"an array?",
        Tags::STRING => &"a string?",
        Tags::CHAR => &"a char?",
        Tags::BOOLEAN => &"a boolean?",
        Tags::TABLE | Tags::NONE => &"a table?",
        Tags::SEQUENCE => &"a string or an array?",
        Tags::TEXT => &"a string or a char?",
        Tags::COLLECTION => &"an array or a table?",
        Tags::INDEXABLE => &"a string, an array or a table?",
        _ => &"a text or an array?",
    }
}
