//! The middle form: functions as control-flow graphs in SSA form, with block parameters in place of phi nodes.
//!
//! Every value is a tagged word. Checks are instructions of their own, so an operation may assume what the checks before
//! it have shown, and the optimiser removes a check as it removes anything else.
//!
//! Between passes a function is *tidy* (see [`Function::tidy`]), and [`verify`] holds it to that.

mod behaviour;
mod cfg;
mod fact;
pub mod kernel;
mod live;
mod locals;
mod lower;
mod op;
mod operand;
mod print;
mod tidy;
mod verify;

use std::num::NonZeroU32;

use smallvec::SmallVec;

pub use behaviour::Reach;
pub use cfg::{Cfg, Loop};
pub use fact::{Fact, Range, Sites};
pub use live::{LiveFinder, LiveIn};
pub use locals::{Local, LocalId, Locals, Outline, Role};
pub use lower::{lower, lower_with_locals};
pub use op::{Access, Arithmetic, Combination, Dividend, Op, Overflow, Test};
pub use operand::{Operand, Substitution};
pub use print::{print, printed_exps};
pub use tidy::Predecessors;
pub use verify::verify;

use crate::ids::{Id, Table, id};
use crate::notes::Journal;
use crate::runtime::abi::context::OPERAND_COUNT;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::Value;
use crate::syntax::Span;
use crate::syntax::tree::{ExpId, StringId};
use crate::workers;

id! { FunctionId }
id! { BlockId }
id! {
    /// A value that is defined once, by an instruction or as a block's parameter.
    Var
}
id! {
    /// A variable of the top level that a function uses. It is set before any call that can read it, and not while one
    /// is under way. If the variable is assigned, the global holds its cell.
    GlobalId
}

/// A call that was replaced by the callee's body. It counts from 1, so that an [`Origin`] takes only one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InlinedId(NonZeroU32);

impl Id for InlinedId {
    fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// The most parts of an [`Op::Concat`]. The runtime may be given their count too, and for a message one more operand.
pub const MOST_JOINED: usize = OPERAND_COUNT - 2;

pub const MAIN: FunctionId = FunctionId(0);
pub const ENTRY: BlockId = BlockId(0);

#[derive(Clone)]
pub struct Program {
    pub functions: Table<FunctionId, Function>,
    /// The name of each global.
    pub globals: Table<GlobalId, Span>,
    pub literals: Literals,
    pub places: Table<ExpId, Place>,
    pub inlined_calls: Table<InlinedId, Origin>,
    /// The kinds of value that can exist. A program without a table literal has no tables, and need not test for them.
    pub kinds: Tags,
    /// The arrays whose length may change. The range in a fact of one is that of the length that it was made with.
    pub resized: Sites,
    /// Whether it is an entry of a session, and so meets values that earlier ones have made.
    pub is_entry: bool,
    pub prints_value: bool,
    /// Whether an append may leave a string with room in an array or a table.
    pub elements_own_strings: bool,
    pub journal: Journal,
    pub locals: Locals,
}

pub type Literals = Table<StringId, Vec<u8>>;

/// What an error says of an expression.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub span: Span,
    /// The name of the function around it, which is empty at the top level.
    pub function: Span,
    /// Whether it is inside the right side of `&&` or `||`.
    pub eager: bool,
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub exp: ExpId,
    pub inlined: Option<InlinedId>,
}

#[derive(Clone, Default)]
pub struct Function {
    /// Empty for the top level.
    pub name: Span,
    /// The parameters of [`ENTRY`] are the function's, and nothing jumps to it.
    pub blocks: Table<BlockId, Block>,
    /// What holds of each variable wherever it is used.
    pub facts: Table<Var, Fact>,
    /// The name in the source that each variable has, or an empty span.
    pub names: Table<Var, Span>,
    pub cfg: Cfg,
    /// The bodies of its vector loops.
    pub kernels: Table<kernel::KernelId, kernel::Kernel>,
    /// How many slots of the frame are the homes of [`Locals`].
    pub homes: u32,
}

pub type Operands = SmallVec<[Operand; 4]>;

#[derive(Clone)]
pub struct Block {
    pub parameters: SmallVec<[Var; 4]>,
    pub body: Vec<Inst>,
    pub exit: Exit,
}

#[derive(Clone)]
pub struct Inst {
    pub op: Op,
    pub operands: Operands,
    pub result: Option<Var>,
    pub origin: Origin,
}

#[derive(Clone)]
pub struct Exit {
    pub kind: ExitKind,
    pub operands: Operands,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExitKind {
    /// The operands become the block's parameters.
    Jump(BlockId),
    /// Tests the two operands. Nothing else leads to either block, and they have no parameters.
    Branch {
        test: Test,
        then: BlockId,
        otherwise: BlockId,
    },
    Return,
    TailCall(FunctionId),
    /// The instruction before this never finishes.
    Unreachable,
}

impl Exit {
    pub fn new(kind: ExitKind, operands: &[Operand], origin: Origin) -> Exit {
        Exit { kind, operands: Operands::from_slice(operands), origin }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let (blocks, count) = match self.kind {
            ExitKind::Jump(target) => ([target; 2], 1),
            ExitKind::Branch { then, otherwise, .. } => ([then, otherwise], 2),
            _ => ([ENTRY; 2], 0),
        };
        blocks.into_iter().take(count)
    }

    pub fn map_successors(&mut self, mut map: impl FnMut(BlockId) -> BlockId) {
        match &mut self.kind {
            ExitKind::Jump(target) => *target = map(*target),
            ExitKind::Branch { then, otherwise, .. } => (*then, *otherwise) = (map(*then), map(*otherwise)),
            _ => {}
        }
    }
}

impl Inst {
    pub fn new(op: Op, operands: &[Operand], result: Option<Var>, origin: Origin) -> Inst {
        Inst { op, operands: Operands::from_slice(operands), result, origin }
    }
}

impl Block {
    pub fn new(origin: Origin) -> Block {
        Block { parameters: SmallVec::new(), body: Vec::new(), exit: Exit::new(ExitKind::Unreachable, &[], origin) }
    }

    /// A block that does nothing but jump.
    pub fn jump(target: BlockId, arguments: &[Operand], origin: Origin) -> Block {
        Block { exit: Exit::new(ExitKind::Jump(target), arguments, origin), ..Block::new(origin) }
    }

    /// What `operand` is in this block when `jump` leads there: the argument if it is a parameter, and otherwise itself.
    pub fn operand_after(&self, jump: &Exit, operand: Operand) -> Operand {
        let position = self.parameters.iter().position(|&parameter| operand == parameter.into());
        position.map_or(operand, |position| jump.operands[position])
    }

    /// Moves the block out, and leaves an empty one.
    pub fn take(&mut self) -> Block {
        std::mem::replace(self, Block::new(self.exit.origin))
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.body.iter().flat_map(|inst| &inst.operands).chain(&self.exit.operands).copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        self.body.iter_mut().flat_map(|inst| &mut inst.operands).chain(&mut self.exit.operands)
    }

    /// The variables that the block defines.
    pub fn definitions(&self) -> impl Iterator<Item = Var> {
        self.parameters.iter().copied().chain(self.body.iter().filter_map(|inst| inst.result))
    }

    pub fn definitions_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        self.parameters.iter_mut().chain(self.body.iter_mut().filter_map(|inst| inst.result.as_mut()))
    }

    /// Each call in the block, with its arguments. A tail call is the last.
    pub fn calls(&self) -> impl Iterator<Item = (FunctionId, &Operands)> {
        let calls = self
            .body
            .iter()
            .filter_map(|inst| if let Op::Call(callee) = inst.op { Some((callee, &inst.operands)) } else { None });
        calls.chain(if let ExitKind::TailCall(callee) = self.exit.kind {
            Some((callee, &self.exit.operands))
        } else {
            None
        })
    }
}

impl Function {
    pub fn new_var(&mut self, fact: Fact, name: Span) -> Var {
        self.names.push(name);
        self.facts.push(fact)
    }

    /// A new variable that is like `var`.
    pub fn copy_var(&mut self, var: Var) -> Var {
        self.new_var(self.facts[var], self.names[var])
    }

    /// What holds of an operand wherever it is used.
    pub fn fact(&self, operand: Operand) -> Fact {
        operand.var().map_or_else(
            || operand.constant().map_or(Fact::string(Range::LENGTHS), Fact::of_constant),
            |var| self.facts[var],
        )
    }

    pub fn tags(&self, operand: Operand) -> Tags {
        operand.var().map_or_else(|| operand.constant().map_or(Tags::STRING, Value::tags), |var| self.facts[var].tags)
    }

    pub fn parameters(&self) -> &[Var] {
        &self.blocks[ENTRY].parameters
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.body)
    }

    /// How many instructions it has, with the exits.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| 1 + block.body.len()).sum()
    }

    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.blocks.values().flat_map(Block::calls).map(|(callee, _)| callee)
    }

    /// The instruction that defines each variable that is not a parameter.
    pub fn definitions(&self) -> Table<Var, Option<&Inst>> {
        let mut definitions = Table::filled(self.facts.len(), None);
        self.insts().for_each(|inst| inst.result.into_iter().for_each(|result| definitions[result] = Some(inst)));
        definitions
    }

    /// The block that defines each variable.
    pub fn defining_blocks(&self) -> Table<Var, BlockId> {
        let mut blocks = Table::filled(self.facts.len(), ENTRY);
        self.blocks.iter().for_each(|(id, block)| block.definitions().for_each(|var| blocks[var] = id));
        blocks
    }

    pub fn use_counts(&self) -> Table<Var, u32> {
        let mut counts = Table::filled(self.facts.len(), 0);
        self.blocks
            .values()
            .for_each(|block| block.operands().filter_map(Operand::var).for_each(|var| counts[var] += 1));
        counts
    }

    pub fn substitute(&mut self, substitution: &Substitution) {
        if !substitution.is_empty() {
            self.blocks
                .values_mut()
                .for_each(|block| block.operands_mut().for_each(|operand| *operand = substitution.apply(*operand)));
        }
    }
}

impl Table<FunctionId, Function> {
    /// Gives what `change` gives for each function. In a large program, several are changed at once.
    pub fn change_each<R: Send>(&mut self, change: impl Fn(&mut Function) -> R + Sync) -> Table<FunctionId, R> {
        let size = self.rough_size();
        workers::map(self.values_mut(), size, change).into()
    }

    /// Likewise, for a change that records its decisions. They get into `journal` in the order of the functions.
    pub fn change_each_noting(
        &mut self,
        journal: &Journal,
        change: impl Fn(FunctionId, &mut Function, &Journal) + Sync,
    ) {
        let size = self.rough_size();
        let parts = workers::map(self.values_mut().enumerate(), size, |(index, function)| {
            let part = journal.blank();
            change(FunctionId::new(index), function, &part);
            part
        });
        parts.iter().for_each(|part| journal.append(part));
    }

    /// About how many instructions they have, with no look at those.
    pub fn rough_size(&self) -> usize {
        self.values().map(|function| function.facts.len()).sum()
    }
}
