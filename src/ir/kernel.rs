//! The body of a vector loop: what a *block* of turns computes, with one turn in each lane of a vector.
//!
//! A kernel has no branches. A block first works out all its values. If a [`Hazard`] shows that one of its turns would
//! fail or leave the loop, the kernel ends with nothing of that block done. Otherwise the block's stores and new
//! [`State`]s take effect together.
//!
//! Lanes of 64 bits hold tagged words. Narrower ones hold the low bits of untagged numbers. A *mask* has all the bits of
//! a lane set where something holds, and none elsewhere.

use std::fmt::{self, Display};

use super::{Operand, Origin};
use crate::ids::{Table, id};

id! { KernelId }
id! { NodeId }

pub const VECTOR_BYTES: i32 = 32;
/// A block has at most this many vectors of turns.
pub const MOST_VECTORS: i32 = 4;

#[derive(Clone)]
pub struct Kernel {
    pub width: Width,
    /// Each comes after its operands.
    pub nodes: Table<NodeId, (Node, Origin)>,
    pub streams: Vec<Stream>,
    pub states: Vec<State>,
    pub hazards: Vec<Hazard>,
    pub stores: Vec<(Element, NodeId)>,
}

/// The bits of a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    W8 = 8,
    W16 = 16,
    W32 = 32,
    W64 = 64,
}

/// A container that the turns go through, one element after another.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream {
    pub is_string: bool,
    pub is_backward: bool,
}

/// What lies `offset` past the index that a stream has reached. A char is its untagged code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub stream: usize,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// These 64 bits, over and over.
    Constant(u64),
    /// The same in every lane.
    Input(usize),
    Load(Element),
    State(usize),
    Binary(Lanewise, Width, NodeId, NodeId),
    /// Neither takes lanes of 8 bits, and both shift in zeros.
    ShiftLeft(Width, NodeId, u8),
    ShiftRight(Width, NodeId, u8),
    /// The second where the mask is set, and the third elsewhere.
    Blend(NodeId, NodeId, NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lanewise {
    Add,
    Subtract,
    And,
    /// The second, without the bits of the first.
    AndNot,
    Or,
    Xor,
    Equal,
    /// With signs.
    Greater,
    /// With signs in 64 bits, and otherwise without.
    Min,
    Max,
    /// In 64 bits, of the low halves with their signs.
    Multiply,
    /// The top half of the product of two lanes of 16 bits, without signs.
    MultiplyHigh,
    /// For each 64 bits, the sum of the distances between their bytes.
    SumOfDistances,
}

/// What passes from one block to the next. The kernel is given its start, and but for a counter leaves its end.
#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// It changes by this much with each turn.
    Counter(i64),
    /// What the node was in the turn before.
    Previous(NodeId),
    /// Each lane gathers its own turns, and `operation` brings the lanes together at the end.
    Fold { operation: Lanewise, next: NodeId },
    /// Likewise, in lanes of 64 bits that start at `bias`. Its end is the sum of what was added.
    Sum { bias: u64, next: NodeId },
}

#[derive(Clone, Copy, PartialEq)]
pub struct Hazard {
    pub node: NodeId,
    /// The bits that must be clear in each 64, unless the node is a mask.
    pub bits: Option<u64>,
}

/// The operands of an [`Op::Vector`](super::Op::Vector).
pub struct KernelOperands<'a> {
    /// How many turns stay within all the containers.
    pub count: Operand,
    /// The container and the first index of each.
    pub streams: &'a [[Operand; 2]],
    pub starts: &'a [Operand],
    pub inputs: &'a [Operand],
}

impl Width {
    pub const ALL: [Width; 4] = [Width::W8, Width::W16, Width::W32, Width::W64];

    pub fn bits(self) -> u32 {
        self as u32
    }

    pub fn bytes(self) -> i32 {
        self as i32 / 8
    }

    pub fn lanes(self) -> i32 {
        VECTOR_BYTES / self.bytes()
    }

    /// The bits of the lowest lane.
    pub fn ones(self) -> u64 {
        u64::MAX >> (u64::BITS - self.bits())
    }

    /// 64 bits with the low bits of `lane` in each lane.
    pub fn repeat(self, lane: i64) -> u64 {
        (lane.cast_unsigned() & self.ones()) * (u64::MAX / self.ones())
    }

    /// What a lane holds for a number.
    pub fn lane_of(self, number: i64) -> i64 {
        number << u32::from(self == Width::W64)
    }
}

impl Lanewise {
    pub fn commutes(self) -> bool {
        !matches!(self, Lanewise::Subtract | Lanewise::AndNot | Lanewise::Greater)
    }
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Node::Constant(_) | Node::Input(_) | Node::Load(_) | Node::State(_) => [None; 3],
            Node::ShiftLeft(_, a, _) | Node::ShiftRight(_, a, _) => [Some(a), None, None],
            Node::Binary(_, _, a, b) => [Some(a), Some(b), None],
            Node::Blend(mask, a, b) => [Some(mask), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

impl State {
    pub fn next(self) -> Option<NodeId> {
        match self {
            State::Counter(_) => None,
            State::Previous(next) | State::Fold { next, .. } | State::Sum { next, .. } => Some(next),
        }
    }
}

impl Kernel {
    pub fn split<'a>(&self, operands: &'a [Operand]) -> KernelOperands<'a> {
        let (streams, rest) = operands[1..].split_at(2 * self.streams.len());
        let (starts, inputs) = rest.split_at(self.states.len());
        KernelOperands { count: operands[0], streams: streams.as_chunks().0, starts, inputs }
    }

    /// How often each node is needed. Simplifying leaves some that are not.
    pub fn use_counts(&self) -> Table<NodeId, u32> {
        let mut counts: Table<NodeId, u32> = Table::filled(self.nodes.len(), 0);
        let (hazards, stores) = (self.hazards.iter().map(|it| it.node), self.stores.iter().map(|&(_, node)| node));
        hazards.chain(stores).chain(self.states.iter().filter_map(|it| it.next())).for_each(|root| counts[root] += 1);
        for (id, (node, _)) in self.nodes.iter().rev() {
            if counts[id] > 0 {
                node.operands().for_each(|operand| counts[operand] += 1);
            }
        }
        counts
    }
}

impl Display for NodeId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "n{}", self.0)
    }
}

impl Display for Element {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "stream {} at {:+}", self.stream, self.offset)
    }
}

/// One line for each thing that a block does, each after a line break.
impl Display for Kernel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LINE: &str = "\n        ";
        let (counts, name) = (self.use_counts(), |operation: Lanewise| format!("{operation:?}").to_lowercase());
        for (id, &(node, _)) in self.nodes.iter().filter(|&(id, _)| counts[id] > 0) {
            write!(out, "{LINE}{id} = ")?;
            match node {
                Node::Constant(bits) => write!(out, "{bits:#x}"),
                Node::Input(position) => write!(out, "input {position}"),
                Node::Load(element) => write!(out, "{element}"),
                Node::State(position) => write!(out, "state {position}"),
                Node::Binary(operation, width, a, b) => write!(out, "{}.{} {a}, {b}", name(operation), width.bits()),
                Node::ShiftLeft(width, a, count) => write!(out, "left.{} {a}, {count}", width.bits()),
                Node::ShiftRight(width, a, count) => write!(out, "right.{} {a}, {count}", width.bits()),
                Node::Blend(mask, a, b) => write!(out, "blend {a}, {b} by {mask}"),
            }?;
        }
        for &Hazard { node, bits } in &self.hazards {
            write!(out, "{LINE}stop if {node}{}", bits.map_or(String::new(), |bits| format!(" & {bits:#x}")))?;
        }
        for (element, node) in &self.stores {
            write!(out, "{LINE}{element} := {node}")?;
        }
        self.states.iter().enumerate().try_for_each(|(position, state)| match *state {
            State::Counter(stride) => write!(out, "{LINE}state {position} counts by {stride}"),
            State::Previous(next) => write!(out, "{LINE}state {position} follows {next}"),
            State::Fold { operation, next } => write!(out, "{LINE}state {position} := {next}, a {}", name(operation)),
            State::Sum { next, .. } => write!(out, "{LINE}state {position} := {next}, a sum"),
        })
    }
}
