//! The image as bytes.
//!
//! [`measure`] encodes all that refers to no label, and finds the jumps that can be short. [`encode`] then joins the
//! pieces, and dynasmrt resolves the labels.

mod forms;
mod shorten;
mod vex;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, SimpleAssembler, VecAssembler, dynasm};
use forms::{by_condition, encode_plain, x64};

use super::assembly::{Assembly, Content, Data, Field, FunctionCode, Line};
use super::instr::{Condition, Instr, Label};
use super::reg::Reg;
use crate::ids::Table;
use crate::runtime::abi::value::{LONG_STRING, WORD};
use crate::workers;

const SHORT_JUMP_BYTES: u8 = 2;

/// The instructions that do nothing, by length.
const NOPS: [&[u8]; 9] = [
    &[],
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0x00],
    &[0x0f, 0x1f, 0x40, 0x00],
    &[0x0f, 0x1f, 0x44, 0x00, 0x00],
    &[0x66, 0x0f, 0x1f, 0x44, 0x00, 0x00],
    &[0x0f, 0x1f, 0x80, 0x00, 0x00, 0x00, 0x00],
    &[0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
];

pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// For each function, the offset of each line and then of its end.
    pub offsets: Vec<Vec<u32>>,
}

/// A function's size, line by line.
pub struct Measured {
    /// The lines that refer to no label, one after another.
    plain: Vec<u8>,
    /// Padding counts as its worst case, so a jump that is short here is short for nasm too.
    sizes: Vec<u8>,
}

impl Measured {
    pub fn is_short_jump(&self, line: usize) -> bool {
        self.sizes[line] == SHORT_JUMP_BYTES
    }
}

pub fn measure(code: &FunctionCode) -> Measured {
    let mut plain = SimpleAssembler::new();
    plain.ops.reserve(5 * code.lines.len());
    let size = |instr: Instr| {
        let start = plain.ops.len();
        match instr {
            _ if encode_plain(&mut plain, instr) => {
                shorten::shorten(&mut plain.ops, start);
                (plain.ops.len() - start) as u8
            }
            Instr::Align(alignment) => alignment - 1,
            Instr::Jump(_) | Instr::Call(_) => 5,
            Instr::JumpIf(..) => 6,
            Instr::LeaLabel(..) => 7,
            _ => 0,
        }
    };
    let mut sizes: Vec<u8> = code.lines.iter().map(|line| line.instr).map(size).collect();

    // A function's own labels have numbers in a row. Its entry is not one of them, so a tail call is never short.
    let own = |line: &Line| {
        if let Instr::Label(label) = line.instr { Some(label).filter(|&it| it != code.entry) } else { None }
    };
    let (first, last) = code
        .lines
        .iter()
        .filter_map(own)
        .fold((u32::MAX, 0), |(first, last), label| (first.min(label.0), last.max(label.0)));
    let mut positions: Vec<Option<u32>> = vec![None; (last + 1).saturating_sub(first) as usize];
    let index_of = |label: Label| label.0.wrapping_sub(first) as usize;

    // Shortening one jump only brings others closer, so each round is safe, and two find nearly all.
    let mut jumps: Vec<(u32, u32, Label)> = Vec::new();
    for _ in 0..2 {
        let mut position = 0;
        for ((line, &size), index) in code.lines.iter().zip(&sizes).zip(0..) {
            position += u32::from(size);
            match line.instr {
                Instr::Label(label) if label != code.entry => positions[index_of(label)] = Some(position),
                Instr::Jump(target) | Instr::JumpIf(_, target) => jumps.push((index, position, target)),
                _ => {}
            }
        }
        for (index, end, target) in jumps.drain(..) {
            let target = positions.get(index_of(target)).copied().flatten();
            if target.is_some_and(|target| i8::try_from(i64::from(target) - i64::from(end)).is_ok()) {
                sizes[index as usize] = SHORT_JUMP_BYTES;
            }
        }
    }
    Measured { plain: plain.ops, sizes }
}

pub fn encode(assembly: &Assembly) -> MachineCode {
    let line_count: usize = assembly.functions.iter().map(|code| code.lines.len()).sum();
    let mut out: VecAssembler<X64Relocation> =
        VecAssembler::new_with_capacity(0, 16 * line_count, 0, 0, assembly.labels.len(), 0, line_count / 4);
    let labels: Table<Label, DynamicLabel> = assembly.labels.ids().map(|_| out.new_dynamic_label()).collect();
    let mut encoder = Encoder { out, labels, offset_fields: Vec::new() };
    let measured = workers::map(assembly.functions.iter(), line_count, measure);

    encoder.data(&assembly.header);
    let offsets =
        assembly.functions.iter().zip(measured).map(|(code, measured)| encoder.function(code, &measured)).collect();
    assembly.data.iter().for_each(|data| encoder.data(data));

    let Encoder { mut out, labels, offset_fields } = encoder;
    let offset_of =
        |label: Label| out.labels().resolve_dynamic(labels[label]).expect("every label is defined").0 as u32;
    let values: Vec<(usize, u32)> = offset_fields.into_iter().map(|(place, label)| (place, offset_of(label))).collect();
    let mut bytes = out.take().expect("every label is defined, and within reach");
    values.into_iter().for_each(|(place, offset)| bytes[place..place + 4].copy_from_slice(&offset.to_le_bytes()));
    MachineCode { bytes, offsets }
}

struct Encoder {
    out: VecAssembler<X64Relocation>,
    labels: Table<Label, DynamicLabel>,
    /// The fields of tables that are to hold a label's offset.
    offset_fields: Vec<(usize, Label)>,
}

impl Encoder {
    // dynasm converts each register number with `into`, whatever its type.
    #[allow(clippy::useless_conversion)]
    fn function(&mut self, code: &FunctionCode, measured: &Measured) -> Vec<u32> {
        let (out, labels) = (&mut self.out, &self.labels);
        let mut plain = &measured.plain[..];
        let mut offsets: Vec<u32> = Vec::with_capacity(code.lines.len() + 1);
        for (index, line) in code.lines.iter().enumerate() {
            offsets.push(out.offset().0 as u32);
            match line.instr {
                Instr::Label(label) => out.dynamic_label(labels[label]),
                Instr::Align(alignment) => {
                    let padding = out.offset().0.next_multiple_of(alignment.into()) - out.offset().0;
                    (0..padding / 8).map(|_| 8).chain([padding % 8]).for_each(|length| out.extend(NOPS[length]));
                }
                Instr::LeaLabel(Reg(to), label, offset) => {
                    x64!(out; lea Rq(to), [=>(labels[label]) + isize::from(offset)])
                }
                Instr::Call(target) => x64!(out; call =>labels[target]),
                Instr::Jump(target) if measured.is_short_jump(index) => x64!(out; jmp BYTE =>labels[target]),
                Instr::Jump(target) => x64!(out; jmp =>labels[target]),
                Instr::JumpIf(condition, target) if measured.is_short_jump(index) => {
                    by_condition!(out, condition; [jo jno jb jae je jne jbe ja jl jge jle jg] BYTE =>labels[target]);
                }
                Instr::JumpIf(condition, target) => {
                    by_condition!(out, condition; [jo jno jb jae je jne jbe ja jl jge jle jg] =>labels[target]);
                }
                _ => out.extend(plain.split_off(..usize::from(measured.sizes[index])).expect("each line was measured")),
            }
        }
        offsets.push(out.offset().0 as u32);
        offsets
    }

    fn data(&mut self, data: &Data) {
        let out = &mut self.out;
        out.align(data.content.alignment(), 0);
        if matches!(&data.content, Content::String(chars) if chars.len() >= LONG_STRING) {
            out.push_u64(0);
        }
        out.dynamic_label(self.labels[data.label]);
        match &data.content {
            Content::Bytes(bytes) => out.extend(bytes),
            Content::String(chars) => {
                out.push_u64(chars.len() as u64);
                out.extend(chars);
            }
            Content::Records(_, fields) => {
                for field in fields {
                    match *field {
                        Field::Number(number) => out.push_u32(number),
                        Field::Offset(label) => {
                            self.offset_fields.push((out.offset().0, label));
                            out.push_u32(0);
                        }
                    }
                }
            }
        }
    }
}

impl Content {
    pub fn alignment(&self) -> usize {
        match self {
            Content::Records(..) => size_of::<u32>(),
            Content::Bytes(_) => 1,
            Content::String(_) => WORD,
        }
    }
}
