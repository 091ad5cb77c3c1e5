//! Small moves that let an append be the last use of its left side, and be followed at once by its store.

use super::joined;
use crate::ir::{Function, Inst, Op};
use crate::runtime::abi::tags::Tags;

pub fn prepare(function: &mut Function) {
    measure_before_appending(function);
    find_cell_before_appending(function);
}

/// In `next(s + x, length(s))` the length can be read first, and then the append is the last use.
fn measure_before_appending(function: &mut Function) {
    const REACH: usize = 16;
    for block in function.blocks.values_mut() {
        for position in 0..block.body.len() {
            let (Op::Length, Some(string)) = (block.body[position].op, block.body[position].operands.first().copied())
            else {
                continue;
            };
            let appends = |inst: &Inst| matches!(inst.op, Op::Concat { .. }) && inst.operands[0] == string;
            if string.var().is_some_and(|var| function.facts[var].tags == Tags::STRING)
                && let Some(append) =
                    (position.saturating_sub(REACH)..position).rfind(|&earlier| appends(&block.body[earlier]))
            {
                block.body[append..=position].rotate_right(1);
            }
        }
    }
}

/// In `s += x` the cell of `s` is fetched again for the store. That can come first, so that the append knows its place.
fn find_cell_before_appending(function: &mut Function) {
    for block in function.blocks.ids() {
        for position in 1..function.blocks[block].body.len() {
            let body = &function.blocks[block].body;
            if matches!(body[position].op, Op::Global(_) | Op::Recall(_))
                && joined(function, &body[position - 1]).is_some()
            {
                function.blocks[block].body.swap(position - 1, position);
            }
        }
    }
}
