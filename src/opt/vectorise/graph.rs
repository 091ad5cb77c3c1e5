//! The nodes of a kernel as they are made. Equal ones are shared, and the logic of masks is simplified on the way.

use rustc_hash::FxHashMap;

use crate::ids::Table;
use crate::ir::Origin;
use crate::ir::kernel::{Lanewise, Node, NodeId, Width};

/// The masks of no lane and of all lanes.
pub const NONE: NodeId = NodeId(0);
pub const ALL: NodeId = NodeId(1);

pub struct Graph {
    pub width: Width,
    pub nodes: Table<NodeId, (Node, Origin)>,
    pub origin: Origin,
    known: FxHashMap<Node, NodeId>,
}

impl Graph {
    pub fn new(width: Width, origin: Origin) -> Graph {
        let mut graph = Graph { width, nodes: Table::default(), origin, known: FxHashMap::default() };
        [0, u64::MAX].into_iter().for_each(|bits| _ = graph.node(Node::Constant(bits)));
        graph
    }

    pub fn node(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| self.nodes.push((node, self.origin)))
    }

    pub fn get(&self, id: NodeId) -> Node {
        self.nodes[id].0
    }

    /// These very bits in each lane.
    pub fn bits(&mut self, lane: i64) -> NodeId {
        self.node(Node::Constant(self.width.repeat(lane)))
    }

    fn bits_of(&self, id: NodeId) -> Option<i64> {
        if let Node::Constant(bits) = self.get(id) { Some(bits.cast_signed()) } else { None }
    }

    pub fn binary(&mut self, operation: Lanewise, a: NodeId, b: NodeId) -> NodeId {
        use Lanewise::*;
        let goes_last = |id: NodeId| (self.bits_of(id).is_some(), id);
        let (a, b) = if operation.commutes() && goes_last(a) > goes_last(b) { (b, a) } else { (a, b) };
        match (operation, self.bits_of(a), self.bits_of(b)) {
            (Add | Or | Xor, _, Some(0)) | (And, _, Some(-1)) => a,
            (And, _, Some(0)) | (Or, _, Some(-1)) => b,
            (And | Or, ..) if a == b => a,
            (Add, Some(a), Some(b)) => self.bits(a.wrapping_add(b)),
            (Xor, Some(a), Some(b)) => self.bits(a ^ b),
            (Subtract, _, Some(constant)) => {
                let negated = self.bits(constant.wrapping_neg());
                self.binary(Add, a, negated)
            }
            (Add | Xor, _, Some(_))
                if let Node::Binary(inner, _, base, earlier) = self.get(a)
                    && inner == operation
                    && self.bits_of(earlier).is_some() =>
            {
                let both = self.binary(operation, earlier, b);
                self.binary(operation, base, both)
            }
            (And | Or, ..) if let Some(simpler) = self.without_negations(operation, a, b) => simpler,
            _ => self.node(Node::Binary(operation, self.width, a, b)),
        }
    }

    /// There is no instruction for `not`, but there is one for `and not`.
    fn without_negations(&mut self, operation: Lanewise, a: NodeId, b: NodeId) -> Option<NodeId> {
        let is_and = operation == Lanewise::And;
        Some(match (self.negation_of(a), self.negation_of(b), a, b) {
            (Some(denied), _, _, other) | (_, Some(denied), other, _) if denied == other => {
                if is_and {
                    NONE
                } else {
                    ALL
                }
            }
            (Some(a), Some(b), ..) => {
                let dual = self.binary(if is_and { Lanewise::Or } else { Lanewise::And }, a, b);
                self.not(dual)
            }
            (Some(denied), _, _, other) | (_, Some(denied), other, _) if is_and => {
                self.binary(Lanewise::AndNot, denied, other)
            }
            (Some(denied), _, _, other) | (_, Some(denied), other, _) => {
                let neither = self.binary(Lanewise::AndNot, other, denied);
                self.not(neither)
            }
            _ => return None,
        })
    }

    fn negation_of(&self, id: NodeId) -> Option<NodeId> {
        if let Node::Binary(Lanewise::Xor, _, denied, ALL) = self.get(id) { Some(denied) } else { None }
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        self.binary(Lanewise::Xor, a, ALL)
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Lanewise::And, a, b)
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(Lanewise::Or, a, b)
    }

    pub fn with_bits(&mut self, operation: Lanewise, a: NodeId, lane: i64) -> NodeId {
        let constant = self.bits(lane);
        self.binary(operation, a, constant)
    }

    pub fn with_number(&mut self, operation: Lanewise, a: NodeId, number: i64) -> NodeId {
        self.with_bits(operation, a, self.width.lane_of(number))
    }

    /// `yes` where the mask is set, and `no` elsewhere.
    pub fn blend(&mut self, mask: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        if let Some(denied) = self.negation_of(mask) {
            return self.blend(denied, no, yes);
        }
        match (self.get(yes), self.get(no)) {
            _ if mask == ALL || yes == no => yes,
            _ if mask == NONE => no,
            _ if no == NONE || no == mask => self.and(mask, yes),
            _ if yes == ALL || yes == mask => self.or(mask, no),
            _ if yes == NONE || no == ALL => {
                let others = self.not(mask);
                if yes == NONE { self.and(others, no) } else { self.or(others, yes) }
            }
            (Node::Blend(inner, yes, _), _) if inner == mask => self.blend(mask, yes, no),
            (_, Node::Blend(inner, _, no)) if inner == mask => self.blend(mask, yes, no),
            (Node::Blend(inner, yes, same), _) if same == no => {
                let both = self.and(mask, inner);
                self.blend(both, yes, no)
            }
            (_, Node::Blend(inner, same, no)) if same == yes => {
                let either = self.or(mask, inner);
                self.blend(either, yes, no)
            }
            (Node::Binary(Lanewise::And, _, inner, same), _) if same == no && self.bits_of(no).is_some() => {
                let others = self.not(mask);
                let either = self.or(others, inner);
                self.and(either, no)
            }
            (_, Node::Binary(Lanewise::And, _, inner, same)) if same == yes => {
                let either = self.or(mask, inner);
                self.and(either, yes)
            }
            _ => self.node(Node::Blend(mask, yes, no)),
        }
    }

    pub fn shift_left(&mut self, a: NodeId, count: u32) -> NodeId {
        match count {
            0 => a,
            1 => self.binary(Lanewise::Add, a, a),
            _ if count >= self.width.bits() => NONE,
            _ if self.width != Width::W8 => self.node(Node::ShiftLeft(self.width, a, count as u8)),
            _ => {
                let in_pairs = self.node(Node::ShiftLeft(Width::W16, a, count as u8));
                self.with_bits(Lanewise::And, in_pairs, -1 << count)
            }
        }
    }

    /// It shifts in zeros.
    pub fn shift_right(&mut self, a: NodeId, count: u32) -> NodeId {
        match count {
            0 => a,
            _ if count >= self.width.bits() => NONE,
            _ if self.width != Width::W8 => self.node(Node::ShiftRight(self.width, a, count as u8)),
            _ => {
                let in_pairs = self.node(Node::ShiftRight(Width::W16, a, count as u8));
                self.with_bits(Lanewise::And, in_pairs, 0xff >> count)
            }
        }
    }

    /// Adds up the lanes within each 64 bits. None holds more than `most`.
    pub fn sum_into_words(&mut self, mut lanes: NodeId, most: i64) -> NodeId {
        if self.width == Width::W64 {
            return lanes;
        }
        if most <= u8::MAX.into() {
            return self.node(Node::Binary(Lanewise::SumOfDistances, Width::W64, lanes, NONE));
        }
        for pair in Width::ALL.windows(2).skip(self.width.bytes().ilog2() as usize) {
            let (half, whole) = (pair[0], pair[1]);
            let low_halves = self.node(Node::Constant(whole.repeat(half.ones().cast_signed())));
            let low = self.node(Node::Binary(Lanewise::And, whole, lanes, low_halves));
            let high = self.node(Node::ShiftRight(whole, lanes, half.bits() as u8));
            lanes = self.node(Node::Binary(Lanewise::Add, whole, low, high));
        }
        lanes
    }
}
