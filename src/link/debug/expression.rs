//! Programs for DWARF's stack machine, written as chains of calls.
//!
//! They are bytes from the start. As gimli's lists of operations they took a fifth of the time of a build at `-O0`.

use gimli::write::{AttributeValue, Expression};
use gimli::{DwOp, leb128};

#[derive(Clone, Default)]
pub struct Program(Vec<u8>);

impl Program {
    pub fn op(mut self, op: DwOp) -> Program {
        self.0.push(op.0);
        self
    }

    pub fn push(self, constant: i64) -> Program {
        self.op(gimli::DW_OP_consts).signed(constant)
    }

    fn signed(mut self, operand: i64) -> Program {
        self.0.extend(leb128::write::Leb128::signed(operand).bytes());
        self
    }

    /// Applies `op` to the top of the stack and a constant.
    pub fn with(self, op: DwOp, constant: i64) -> Program {
        self.push(constant).op(op)
    }

    /// Replaces an address by the word at `offset` from it.
    pub fn load(self, offset: i32) -> Program {
        self.with(gimli::DW_OP_plus, offset.into()).op(gimli::DW_OP_deref)
    }

    pub fn register(self, register: gimli::Register) -> Program {
        self.op(DwOp(gimli::DW_OP_breg0.0 + register.0 as u8)).signed(0)
    }

    /// Pushes the address at which the caller's frame ends.
    pub fn frame(self) -> Program {
        self.op(gimli::DW_OP_fbreg).signed(0)
    }

    /// The top of the stack is the next word of the value.
    pub fn piece(self) -> Program {
        self.op(gimli::DW_OP_stack_value).gap(size_of::<u64>() as u64)
    }

    /// The value goes on with this many words that mean nothing.
    pub fn padding(mut self, words: u64) -> Program {
        if words > 0 {
            self = self.push(0).op(gimli::DW_OP_stack_value).gap(words * size_of::<u64>() as u64);
        }
        self
    }

    /// With nothing on the stack, this many bytes of the value are missing.
    pub fn gap(mut self, bytes: u64) -> Program {
        self.0.push(gimli::DW_OP_piece.0);
        self.0.extend(leb128::write::Leb128::unsigned(bytes).bytes());
        self
    }

    /// Pushes a copy of what is this far below the top.
    pub fn pick(mut self, depth: u8) -> Program {
        self.0.extend([gimli::DW_OP_pick.0, depth]);
        self
    }

    pub fn drop(self) -> Program {
        self.op(gimli::DW_OP_drop)
    }

    /// Runs `body` for as long as `test` pushes something other than 0.
    pub fn repeat(self, test: impl FnOnce(Program) -> Program, body: impl FnOnce(Program) -> Program) -> Program {
        let start = self.0.len();
        let again = |turn: Program| {
            let mut turn = body(turn);
            let back = turn.jump(gimli::DW_OP_skip);
            turn.aim(back, start);
            turn
        };
        test(self).choose(again, |done| done)
    }

    /// Takes the top of the stack, and goes the first way unless that is 0.
    pub fn choose(mut self, yes: impl FnOnce(Program) -> Program, no: impl FnOnce(Program) -> Program) -> Program {
        let branch = self.jump(gimli::DW_OP_bra);
        self = no(self);
        let skip = self.jump(gimli::DW_OP_skip);
        self.aim(branch, self.0.len());
        self = yes(self);
        self.aim(skip, self.0.len());
        self
    }

    /// Gives where the jump ends, which is where its distance counts from.
    fn jump(&mut self, op: DwOp) -> usize {
        self.0.extend([op.0, 0, 0]);
        self.0.len()
    }

    fn aim(&mut self, jump: usize, target: usize) {
        let distance = i16::try_from(target as isize - jump as isize).expect("a copy has a bounded size");
        self.0[jump - 2..jump].copy_from_slice(&distance.to_le_bytes());
    }

    /// As [`Program::choose`], by whether the top of the stack is `constant`. It stays there.
    pub fn if_it_is(
        self,
        constant: i64,
        yes: impl FnOnce(Program) -> Program,
        no: impl FnOnce(Program) -> Program,
    ) -> Program {
        self.pick(0).with(gimli::DW_OP_eq, constant).choose(yes, no)
    }
}

impl From<Program> for Expression {
    fn from(program: Program) -> Expression {
        Expression::raw(program.0)
    }
}

impl From<Program> for AttributeValue {
    fn from(program: Program) -> AttributeValue {
        AttributeValue::Exprloc(program.into())
    }
}
