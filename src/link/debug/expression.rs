//! Programs for DWARF's stack machine, written as chains of calls.

use gimli::DwOp;
use gimli::write::{AttributeValue, Expression};

#[derive(Clone, Default)]
pub struct Program(Expression);

impl Program {
    pub fn op(mut self, op: DwOp) -> Program {
        self.0.op(op);
        self
    }

    pub fn push(mut self, constant: i64) -> Program {
        self.0.op_consts(constant);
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

    pub fn register(mut self, register: gimli::Register) -> Program {
        self.0.op_breg(register, 0);
        self
    }

    /// Pushes the address at which the caller's frame ends.
    pub fn frame(mut self) -> Program {
        self.0.op_fbreg(0);
        self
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
        self.0.op_piece(bytes);
        self
    }

    /// Pushes a copy of what is this far below the top.
    pub fn pick(mut self, depth: u8) -> Program {
        self.0.op_pick(depth);
        self
    }

    pub fn drop(self) -> Program {
        self.op(gimli::DW_OP_drop)
    }

    /// Runs `body` for as long as `test` pushes something other than 0.
    pub fn repeat(self, test: impl FnOnce(Program) -> Program, body: impl FnOnce(Program) -> Program) -> Program {
        let start = self.0.next_index();
        let again = |turn: Program| {
            let mut turn = body(turn);
            let back = turn.0.op_skip();
            turn.0.set_target(back, start);
            turn
        };
        test(self).choose(again, |done| done)
    }

    /// Takes the top of the stack, and goes the first way unless that is 0.
    pub fn choose(mut self, yes: impl FnOnce(Program) -> Program, no: impl FnOnce(Program) -> Program) -> Program {
        let branch = self.0.op_bra();
        self = no(self);
        let skip = self.0.op_skip();
        self.0.set_target(branch, self.0.next_index());
        self = yes(self);
        self.0.set_target(skip, self.0.next_index());
        self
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

impl From<Program> for AttributeValue {
    fn from(program: Program) -> AttributeValue {
        AttributeValue::Exprloc(program.0)
    }
}
