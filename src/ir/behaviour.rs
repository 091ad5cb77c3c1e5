//! What each operation may do besides giving its result. Every pass that moves or removes code goes by this.
//!
//! The one `match` here has no catch-all arm, so a new [`Op`] does not compile until it has a line.

use super::{Access, Dividend, Inst, Op, Operand, Overflow};
use crate::runtime::abi::library::{Builtin, Effect, Returns};
use crate::runtime::abi::service::Walk;

#[derive(Clone, Copy)]
pub struct Behaviour {
    freedom: Freedom,
    pub reads: Reach,
    pub writes: Reach,
    keeps: Keeps,
}

#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    /// The result depends on the operands alone, and computing it is harmless even if their checks would fail.
    Total,
    /// It can go when nothing uses its result.
    Removable,
    /// It may fail, or has an effect.
    Needed,
}

/// The memory that an operation reads or writes. Making an object is neither.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Nothing,
    /// The elements or chars of the first operand.
    Content,
    /// The length of the first operand, its keys, and where its elements are.
    Shape,
    ContentAndShape,
    /// The first operand, and all that the key in the second leads to.
    Entry,
    /// All that the operands lead to.
    Everything,
    /// The global with this number.
    Global(u32),
    /// Input, output, and what outlasts the program.
    Outside,
}

/// The operands to which an operation makes a reference that outlasts it.
#[derive(Clone, Copy)]
enum Keeps {
    None,
    Last,
    All,
}

impl Inst {
    /// That of a call leaves out what the callee does.
    #[inline]
    pub fn behaviour(&self) -> Behaviour {
        use Freedom::*;
        use Reach::*;
        let (freedom, reads, writes, keeps) = match self.op {
            Op::Test(_)
            | Op::Select(_)
            | Op::And
            | Op::Or
            | Op::Not
            | Op::Code
            | Op::Chr
            | Op::Combine(_)
            | Op::Abs => (Total, Nothing, Nothing, Keeps::None),
            Op::Arithmetic(_, Overflow::Ignored) => (Total, Nothing, Nothing, Keeps::None),
            Op::Divide(_) | Op::Remainder(_) if self.operands[1].number().is_some_and(|divisor| divisor > 0) => {
                (Total, Nothing, Nothing, Keeps::None)
            }
            Op::Divide(Dividend::Natural { .. }) | Op::Remainder(_) | Op::Length | Op::Unpack(_) | Op::Recall(_) => {
                (Removable, Nothing, Nothing, Keeps::None)
            }
            Op::Require(..) | Op::RequireWhen(..) | Op::Arithmetic(..) | Op::Divide(_) | Op::ShiftLeft => {
                (Needed, Nothing, Nothing, Keeps::None)
            }
            Op::Share | Op::Lend | Op::Reclaim | Op::Bind(_) | Op::Call(_) => (Needed, Nothing, Nothing, Keeps::None),

            Op::Plus { .. } | Op::ShareUnlessAt => (Needed, Everything, Nothing, Keeps::None),
            Op::Concat { .. } => (Removable, Everything, Nothing, Keeps::None),
            Op::Ord => (Needed, Content, Nothing, Keeps::None),
            Op::NewArray => (Removable, Nothing, Nothing, Keeps::All),
            Op::NewTable if self.operands[0].var().is_none() => (Removable, Nothing, Nothing, Keeps::None),
            Op::NewTable => (Needed, Everything, Nothing, Keeps::None),
            Op::Load | Op::Slice | Op::Walk(Walk::Key | Walk::Element | Walk::Item) => {
                (Removable, Content, Nothing, Keeps::None)
            }
            Op::Size | Op::Flat | Op::Walk(Walk::Stamp | Walk::End) => (Removable, Shape, Nothing, Keeps::None),
            Op::Walk(Walk::Seek) => (Needed, Shape, Nothing, Keeps::None),
            Op::Get | Op::Library(Builtin::Has) | Op::Probe | Op::Probed(Access::Get) => {
                (Needed, Entry, Nothing, Keeps::None)
            }
            // The result may be a second reference to the last argument.
            Op::Library(Builtin::Get) | Op::Probed(Access::GetOr) => (Needed, Entry, Nothing, Keeps::Last),
            Op::Put | Op::Probed(Access::Put) => (Needed, Entry, ContentAndShape, Keeps::Last),
            Op::Store => (Needed, Nothing, Content, Keeps::Last),
            // A kernel stores no objects.
            Op::Vector(_) => (Needed, Everything, Everything, Keeps::None),
            Op::Carried(..) => (Needed, Nothing, Nothing, Keeps::None),

            // Only the top level sets a global, and it does not read one once the passes that move code have begun.
            Op::Global(global) => (Total, Global(global.0), Nothing, Keeps::None),
            Op::SetGlobal(global) => (Needed, Nothing, Global(global.0), Keeps::Last),
            Op::Keep(_) => (Needed, Nothing, Outside, Keeps::Last),
            Op::Library(builtin) => match (builtin.signature().effect, builtin.signature().returns) {
                // An absurd size should end in `out of memory`, even if only the length is used.
                (Effect::Reads, Returns::Filled) => (Needed, Nothing, Nothing, Keeps::Last),
                (Effect::Reads, Returns::Repeated) | (Effect::MayFail, _) => (Needed, Everything, Nothing, Keeps::None),
                (Effect::Reads, _) => (Removable, Everything, Nothing, Keeps::None),
                (Effect::Outside, _) => (Needed, Everything, Outside, Keeps::None),
                (Effect::StoresValue, _) => (Needed, Shape, Content, Keeps::Last),
                (Effect::StoresElements, _) => (Needed, Everything, Content, Keeps::None),
                (Effect::Grows, _) => (Needed, Content, ContentAndShape, Keeps::Last),
                (Effect::Shrinks, _) => (Needed, Everything, ContentAndShape, Keeps::None),
            },
        };
        Behaviour { freedom, reads, writes, keeps }
    }

    /// Whether it may be moved to where the source would not have run it.
    pub fn is_total(&self) -> bool {
        self.behaviour().freedom == Freedom::Total
    }

    /// Whether it can go when nothing uses its result.
    pub fn is_removable(&self) -> bool {
        self.behaviour().freedom != Freedom::Needed
    }

    /// The operands that it puts into the heap or a global.
    pub fn stored_operands(&self) -> &[Operand] {
        match self.behaviour().keeps {
            Keeps::None => &[],
            Keeps::Last => &self.operands[self.operands.len() - 1..],
            Keeps::All => &self.operands,
        }
    }

    /// The container that it writes to.
    pub fn changed_container(&self) -> Option<Operand> {
        matches!(self.behaviour().writes, Reach::Content | Reach::ContentAndShape).then(|| self.operands[0])
    }
}
