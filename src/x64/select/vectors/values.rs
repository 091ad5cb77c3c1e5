//! The instructions for each node of a kernel, with a fresh placeholder for each result.

use rustc_hash::FxHashMap;

use super::Setting;
use crate::ids::Table;
use crate::ir::Origin;
use crate::ir::kernel::{Lanewise, Node, NodeId, Width};
use crate::x64::assembly::Note;
use crate::x64::avx::{Avx, Binary, Broadcast, LaneShift, Splice, Ymm};
use crate::x64::instr::{Arg, Instr, Shift};
use crate::x64::reg::SCRATCH;
use crate::x64::step::Template;

pub type Remark = &'static &'static str;

pub struct Emitter<'a> {
    pub setting: &'a Setting<'a>,
    /// The registers of each state. With more than one, the vectors of a block need not wait for each other.
    pub states: Vec<Vec<Ymm>>,
    /// The nodes of the current block so far, by which of its vectors they are for.
    pub in_block: FxHashMap<(NodeId, i32), Ymm>,
    pub origin: Origin,
    /// What is the same in every block, and was made before the first.
    kept: FxHashMap<Invariant, Ymm>,
    most_kept: usize,
    is_invariant: Table<NodeId, bool>,
    use_counts: Table<NodeId, u32>,
    prologue: Vec<Template>,
    rest: Vec<Template>,
    is_in_prologue: bool,
    placeholders: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Invariant {
    Node(NodeId),
    Constant([u64; 4]),
}

impl<'a> Emitter<'a> {
    /// At most `most_kept` invariants get a register for good. The others are made afresh wherever they are needed.
    pub fn new(setting: &'a Setting<'a>, origin: Origin, most_kept: usize) -> Self {
        let mut is_invariant: Table<NodeId, bool> = Table::default();
        for (node, _) in setting.kernel.nodes.values() {
            let varies = matches!(node, Node::Load(_) | Node::State(_));
            is_invariant.push(!varies && node.operands().all(|operand| is_invariant[operand]));
        }
        Emitter {
            setting,
            states: Vec::new(),
            in_block: FxHashMap::default(),
            origin,
            kept: FxHashMap::default(),
            most_kept,
            is_invariant,
            use_counts: setting.kernel.use_counts(),
            prologue: Vec::new(),
            rest: Vec::new(),
            is_in_prologue: false,
            placeholders: 0,
        }
    }

    pub fn finish(self) -> Vec<Template> {
        [self.prologue, self.rest].concat()
    }

    pub fn in_prologue<R>(&mut self, code: impl FnOnce(&mut Self) -> R) -> R {
        let was = std::mem::replace(&mut self.is_in_prologue, true);
        let result = code(self);
        self.is_in_prologue = was;
        result
    }

    /// Runs `code` with no more invariants kept than already are.
    pub fn in_passing<R>(&mut self, code: impl FnOnce(&mut Self) -> R) -> R {
        let most_kept = std::mem::take(&mut self.most_kept);
        let result = code(self);
        self.most_kept = most_kept;
        result
    }

    fn line(&mut self, instr: Instr, note: Note) {
        if self.is_in_prologue { &mut self.prologue } else { &mut self.rest }.push(Template {
            instr,
            origin: self.origin,
            note,
        });
    }

    pub fn control(&mut self, instr: Instr) {
        self.line(instr, Note::None);
    }

    pub fn plain(&mut self, instr: Instr, remark: Remark) {
        self.line(instr, Note::Remark(remark));
    }

    pub fn avx(&mut self, instr: Avx, remark: Remark) {
        self.plain(Instr::Avx(instr), remark);
    }

    /// Emits an instruction that is given a new register for its result.
    pub fn define(&mut self, instr: impl FnOnce(Ymm) -> Avx, remark: Remark) -> Ymm {
        let result = Ymm(self.placeholders);
        self.placeholders += 1;
        self.line(Instr::Avx(instr(result)), if remark.is_empty() { Note::None } else { Note::Remark(remark) });
        result
    }

    /// The node's value in one of the block's vectors.
    pub fn value(&mut self, id: NodeId, vector: i32) -> Ymm {
        if let (Node::Constant(bits), _) = self.setting.kernel.nodes[id] {
            return self.constant([bits; 4], self.meaning_of(bits));
        }
        if self.is_invariant[id] {
            return self.keep(Invariant::Node(id), |this| this.compute(id, 0));
        }
        self.in_block.get(&(id, vector)).copied().unwrap_or_else(|| {
            let result = self.compute(id, vector);
            self.in_block.insert((id, vector), result);
            result
        })
    }

    fn keep(&mut self, invariant: Invariant, make: impl FnOnce(&mut Self) -> Ymm) -> Ymm {
        match self.kept.get(&invariant) {
            Some(&kept) => kept,
            None if self.is_in_prologue || self.kept.len() >= self.most_kept => make(self),
            None => {
                let made = self.in_prologue(make);
                *self.kept.entry(invariant).or_insert(made)
            }
        }
    }

    fn compute(&mut self, id: NodeId, vector: i32) -> Ymm {
        let (node, origin) = self.setting.kernel.nodes[id];
        let outer = std::mem::replace(&mut self.origin, origin);
        let result = match node {
            Node::Constant(_) => self.value(id, vector),
            Node::Input(position) => self.spread(self.setting.inputs[position]),
            Node::Load(element) => self.load(element, vector),
            Node::State(position) => self.state(position, vector),
            Node::Binary(operation, width, a, b) => self.binary_of_nodes(operation, width, [a, b], vector),
            Node::ShiftLeft(width, a, count) | Node::ShiftRight(width, a, count) => {
                use LaneShift::*;
                let (shifts, remark) = match node {
                    Node::ShiftLeft(..) => ([Vpsllw, Vpsllw, Vpslld, Vpsllq], &"shift each lane left"),
                    _ => ([Vpsrlw, Vpsrlw, Vpsrld, Vpsrlq], &"shift each lane right"),
                };
                let a = self.value(a, vector);
                self.define(|to| Avx::Shift(by_width(width, shifts), to, a, count), remark)
            }
            Node::Blend(mask, a, b) => {
                let [mask, a, b] = [mask, a, b].map(|operand| self.value(operand, vector));
                self.define(|to| Avx::Blend(to, b, a, mask), &"each lane takes one arm, as the mask says")
            }
        };
        self.origin = outer;
        result
    }

    fn binary_of_nodes(&mut self, operation: Lanewise, width: Width, [a, b]: [NodeId; 2], vector: i32) -> Ymm {
        let in_memory = |id: NodeId| match self.setting.kernel.nodes[id] {
            (Node::Load(element), _) if self.use_counts[id] == 1 => self.as_it_lies(element, vector),
            _ => None,
        };
        let swapped = in_memory(a).filter(|_| operation.commutes()).map(|address| (b, address));
        if let Some(((a, b), (op, remark))) = in_memory(b).map(|b| (a, b)).or(swapped).zip(opcode(operation, width)) {
            let a = self.value(a, vector);
            return self.define(|to| Avx::BinaryWithMemory(op, to, a, b), remark);
        }
        let [a, b] = [a, b].map(|operand| self.value(operand, vector));
        self.binary(operation, width, a, b)
    }

    pub fn binary(&mut self, operation: Lanewise, width: Width, a: Ymm, b: Ymm) -> Ymm {
        if let Some((op, remark)) = opcode(operation, width) {
            return self.define(|to| Avx::Binary(op, to, a, b), remark);
        }
        let is_greater = self.binary(Lanewise::Greater, width, a, b);
        match operation {
            Lanewise::Min => self.define(|to| Avx::Blend(to, a, b, is_greater), &"the lesser in each lane"),
            _ => self.define(|to| Avx::Blend(to, b, a, is_greater), &"the greater in each lane"),
        }
    }

    /// A tagged value in every lane.
    pub fn spread(&mut self, value: Arg) -> Ymm {
        let width = self.setting.kernel.width;
        self.control(Instr::mov(SCRATCH, value));
        if width != Width::W64 {
            self.plain(Instr::Shift(Shift::SignedRight, SCRATCH, 1), &"narrow lanes hold untagged numbers");
        }
        self.spread_scratch(width)
    }

    pub fn spread_scratch(&mut self, width: Width) -> Ymm {
        use Broadcast::*;
        let op = by_width(width, [Vpbroadcastb, Vpbroadcastw, Vpbroadcastd, Vpbroadcastq]);
        let lowest = self.define(|to| Avx::FromWord(to, SCRATCH), &"");
        self.define(|to| Avx::Broadcast(op, to, lowest), &"the same all through the vector")
    }

    /// These four words, from the lowest.
    pub fn constant(&mut self, words: [u64; 4], meaning: Note) -> Ymm {
        self.keep(Invariant::Constant(words), |this| match words {
            [0, 0, 0, 0] => this.define(|to| Avx::Binary(Binary::Vpxor, to, to, to), &"0 in every lane"),
            _ if words == [u64::MAX; 4] => {
                this.define(|to| Avx::Binary(Binary::Vpcmpeqd, to, to, to), &"every bit set")
            }
            _ if words == [words[0]; 4] => {
                this.line(Instr::MovConstant(SCRATCH, words[0].cast_signed()), meaning);
                this.spread_scratch(Width::W64)
            }
            _ => {
                let [low, high] = [[words[0], words[1]], [words[2], words[3]]].map(|half| {
                    let [a, b] = half.map(|word| {
                        this.line(Instr::MovConstant(SCRATCH, word.cast_signed()), meaning);
                        this.define(|to| Avx::FromWord(to, SCRATCH), &"")
                    });
                    this.define(|to| Avx::Binary(Binary::Vpunpcklqdq, to, a, b), &"two words make a half")
                });
                this.define(|to| Avx::Splice(Splice::Vperm2i128, to, low, high, 0x20), &"two halves make a vector")
            }
        })
    }

    fn meaning_of(&self, bits: u64) -> Note {
        let width = self.setting.kernel.width;
        if width.repeat(bits.cast_signed()) == bits {
            Note::Lanes { bytes: width.bytes() as u8 }
        } else {
            Note::Remark(&"picks the low half of each wider lane")
        }
    }
}

pub fn by_width<T: Copy>(width: Width, choices: [T; 4]) -> T {
    choices[width.bytes().ilog2() as usize]
}

/// None for the least or greatest of 64 bits, which AVX2 lacks.
fn opcode(operation: Lanewise, width: Width) -> Option<(Binary, Remark)> {
    use Binary::*;
    let (choices, remark) = match operation {
        Lanewise::Min | Lanewise::Max if width == Width::W64 => return None,
        Lanewise::Add => ([Vpaddb, Vpaddw, Vpaddd, Vpaddq], &"add, lane by lane"),
        Lanewise::Subtract => ([Vpsubb, Vpsubw, Vpsubd, Vpsubq], &"subtract, lane by lane"),
        Lanewise::And => ([Vpand; 4], &"the bits that both have"),
        Lanewise::AndNot => ([Vpandn; 4], &"the bits that only the second has"),
        Lanewise::Or => ([Vpor; 4], &"the bits that either has"),
        Lanewise::Xor => ([Vpxor; 4], &"the bits that differ"),
        Lanewise::Equal => ([Vpcmpeqb, Vpcmpeqw, Vpcmpeqd, Vpcmpeqq], &"a mask of the lanes that are equal"),
        Lanewise::Greater => ([Vpcmpgtb, Vpcmpgtw, Vpcmpgtd, Vpcmpgtq], &"a mask of where the first is greater"),
        Lanewise::Min => ([Vpminub, Vpminuw, Vpminud, Vpminud], &"the lesser in each lane"),
        Lanewise::Max => ([Vpmaxub, Vpmaxuw, Vpmaxud, Vpmaxud], &"the greater in each lane"),
        Lanewise::Multiply => ([Vpmullw, Vpmullw, Vpmulld, Vpmuldq], &"multiply, lane by lane"),
        Lanewise::MultiplyHigh => ([Vpmulhuw; 4], &"times the divisor's reciprocal"),
        Lanewise::SumOfDistances => ([Vpsadbw; 4], &"add up each 8 bytes"),
    };
    Some((by_width(width, choices), remark))
}
