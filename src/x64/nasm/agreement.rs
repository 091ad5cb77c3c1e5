//! The two ways out agree: for every form of instruction, nasm's bytes and dynasmrt's decode to the same thing.

#[path = "../../../tests/common/tools.rs"]
mod tools;

use std::process::Command;

use iced_x86::{Decoder, DecoderOptions, Instruction, Mnemonic, OpKind};
use object::LittleEndian as LE;
use object::elf::FileHeader64;
use object::read::elf::{FileHeader, SectionHeader};

use crate::ir::{MAIN, Origin, Place};
use crate::runtime::abi::service::Service;
use crate::syntax::tree::ExpId;
use crate::syntax::{Source, Span};
use crate::x64::assembly::{Assembly, Content, Data, FunctionCode, LabelName, Labels, Line, Note};
use crate::x64::avx::{self, Ymm};
use crate::x64::encode::encode;
use crate::x64::instr::{Alu, Arg, Condition, Instr, Label, Mem, Shift};
use crate::x64::reg::{RSP, Reg};

/// Both sides of each width that an encoding has.
const CONSTANTS: [i32; 10] = [0, 1, -1, 127, 128, -128, -129, 0x1234_5678, i32::MAX, i32::MIN];
const WIDE_CONSTANTS: [i64; 6] = [1 << 31, (1 << 32) - 1, 1 << 32, -(1 << 31) - 1, i64::MAX, i64::MIN];
const BYTES: [u8; 5] = [0, 1, 127, 128, 255];

const ENTRY: Label = Label(0);
const IMAGE: Label = Label(1);
const LITERAL: Label = Label(2);

/// Gives all the samples. The patterns also make up a `match`, so this stops compiling when a form has none.
macro_rules! forms {
    ($kind:ty; $($form:pat => $samples:expr,)*) => {{
        let _every_form = |instr: $kind| match instr { $($form => ()),* };
        let mut all: Vec<$kind> = Vec::new();
        $(
            let samples: Vec<$kind> = $samples.into_iter().collect();
            assert!(samples.iter().any(|sample| matches!(sample, $form)), "no sample of {}", stringify!($form));
            all.extend(samples);
        )*
        all
    }};
}

fn samples(labels: &mut Labels) -> Vec<Instr> {
    use Instr::*;
    let alu = |op: self::Alu| argument_pairs().map(move |(a, b)| Alu(op, a, b));
    let shifts = [self::Shift::Left, self::Shift::Right, self::Shift::SignedRight];
    let shift = |op: self::Shift| each(registers(), [1, 2, 31, 63]).map(move |(a, count)| Shift(op, a, count));
    let constants = CONSTANTS.map(i64::from).into_iter().chain(WIDE_CONSTANTS);
    let without_base =
        each(indices(), each([4, 8], CONSTANTS)).map(|(index, (scale, offset))| Mem::scaled(index, scale, offset));
    let sums = with_addresses(&[1, 2, 4, 8]).chain(registers().cycle().zip(without_base));
    let accesses = || with_addresses(&[1, 4, 8]);
    let addresses = || accesses().map(|(_, mem)| mem);
    forms! { Instr;
        Mov(..) => argument_pairs().map(|(a, b)| Instr::mov(a, b)),
        MovConstant(..) => each(registers(), constants).map(|(a, constant)| MovConstant(a, constant)),
        Alu(self::Alu::Add, ..) => alu(self::Alu::Add),
        Alu(self::Alu::Sub, ..) => alu(self::Alu::Sub),
        Alu(self::Alu::And, ..) => alu(self::Alu::And),
        Alu(self::Alu::Or, ..) => alu(self::Alu::Or),
        Alu(self::Alu::Xor, ..) => alu(self::Alu::Xor),
        Alu(self::Alu::Cmp, ..) => alu(self::Alu::Cmp),
        Lea(..) => sums.map(|(a, mem)| Lea(a, mem)),
        LeaLabel(..) => each(registers(), [0, 3]).map(|(a, offset)| LeaLabel(a, LITERAL, offset)),
        TestByte(..) => each(registers(), BYTES).map(|(a, mask)| TestByte(a, mask)),
        Shift(self::Shift::Right, ..) => shift(self::Shift::Right),
        Shift(self::Shift::SignedRight, ..) => shift(self::Shift::SignedRight),
        Shift(self::Shift::Left, ..) => shift(self::Shift::Left),
        ShiftByCount(..) => each(shifts, registers()).map(|(op, a)| ShiftByCount(op, a)),
        TestBit(..) => register_pairs().map(|(a, b)| TestBit(a, b)),
        SetBit(..) => register_pairs().map(|(a, b)| SetBit(a, b)),
        TakeBit(..) => each(registers(), [0, 62]).map(|(a, bit)| TakeBit(a, bit)),
        Neg(_) => registers().map(Neg),
        FlipSign(_) => registers().map(FlipSign),
        Cmov(..) => each(Condition::ALL, register_pairs()).map(|(condition, (a, b))| Cmov(condition, a, b)),
        Imul(..) => register_pairs().map(|(a, b)| Imul(a, b.into())).chain(accesses().map(|(a, b)| Imul(a, b.into()))),
        ImulImm(..) => each(register_pairs(), CONSTANTS).map(|((a, b), factor)| ImulImm(a, b, factor)),
        ImulWide(_) => registers().map(ImulWide),
        Cqo => [Cqo],
        Idiv(_) => registers().map(Idiv),
        Div32(_) => registers().map(Div32),
        LoadByte(..) => accesses().map(|(a, mem)| LoadByte(a, mem)),
        StoreByte(..) => accesses().map(|(a, mem)| StoreByte(mem, a)),
        StoreByteImm(..) => addresses().zip(BYTES.into_iter().cycle()).map(|(mem, byte)| StoreByteImm(mem, byte)),
        LoadBlock(_) => addresses().map(LoadBlock),
        StoreBlock(_) => addresses().map(StoreBlock),
        LoadOtherBlock(_) => addresses().map(LoadOtherBlock),
        CompareBlocks => [CompareBlocks],
        BlockMask(_) => registers().map(BlockMask),
        LowestBit(_) => registers().map(LowestBit),
        Avx(_) => vector_samples().into_iter().map(Avx),
        Label(_) | Jump(_) => jumps(Jump, labels),
        JumpIf(..) => Condition::ALL.into_iter().flat_map(|condition| jumps(|label| JumpIf(condition, label), labels)),
        Align(_) => (0..32).flat_map(|bytes| [vec![Ret; bytes], vec![Align(32), Trap, Align(16)]].concat()),
        Call(_) => [Call(ENTRY)],
        CallService(_) => (0..Service::COUNT).map(|index| CallService(Service::at(index))),
        Ret => [Ret],
        Trap => [Trap],
    }
}

fn vector_samples() -> Vec<avx::Avx> {
    use avx::Avx::*;
    let all = || (0..Ymm::COUNT).map(Ymm);
    let threes = || each(all(), all()).map(|(a, b)| (a, b, Ymm((a.0 * 5 + b.0 * 3) % Ymm::COUNT)));
    let accesses = || with_addresses(&[1, 8]).map(|(reg, mem)| (Ymm(reg.0.into()), mem));
    forms! { avx::Avx;
        Binary(..) => each(avx::Binary::ALL, threes().step_by(7)).map(|(&op, (a, b, c))| Binary(op, a, b, c)),
        BinaryWithMemory(..) => (avx::Binary::ALL.iter().cycle().zip(accesses()).zip(all().rev().cycle()))
            .map(|((&op, (a, mem)), b)| BinaryWithMemory(op, a, b, mem)),
        Shift(..) => each(avx::LaneShift::ALL, threes()).map(|(&op, (a, b, count))| Shift(op, a, b, count.0 as u8)),
        Splice(..) => each(avx::Splice::ALL, threes()).map(|(&op, (a, b, c))| Splice(op, a, b, c, 0x21)),
        Blend(..) => threes().zip(all().rev().cycle()).map(|((a, b, c), mask)| Blend(a, b, c, mask)),
        Permute(..) => each(all(), all()).map(|(a, b)| Permute(a, b, 0xe4)),
        Copy(..) => each(all(), all()).map(|(a, b)| Copy(a, b)),
        Load(..) => accesses().map(|(a, mem)| Load(a, mem)),
        Widen(..) => avx::Widen::ALL.iter().cycle().zip(accesses()).map(|(&op, (a, mem))| Widen(op, a, mem)),
        Store(..) => each([4, 8, 16, 32], accesses().step_by(5).collect::<Vec<_>>()).map(|(bytes, (a, mem))| Store(mem, a, bytes)),
        FromWord(..) => each(all(), registers()).map(|(a, b)| FromWord(a, b)),
        ToWord(..) => each(registers(), all()).map(|(a, b)| ToWord(a, b)),
        Broadcast(..) => each(avx::Broadcast::ALL, threes()).map(|(&op, (a, b, _))| Broadcast(op, a, b)),
        Test(..) => each(all(), all()).map(|(a, b)| Test(a, b)),
        Signs(..) => each(registers(), all()).map(|(a, b)| Signs(a, b)),
        Leave => [Leave],
    }
}

fn each<A: Copy, Bs>(firsts: impl IntoIterator<Item = A>, seconds: Bs) -> impl Iterator<Item = (A, Bs::Item)> + Clone
where
    Bs: IntoIterator<IntoIter: Clone, Item: Clone>,
{
    let seconds = seconds.into_iter();
    firsts
        .into_iter()
        .flat_map(|first| seconds.clone().map(move |second| (first, second)))
        .collect::<Vec<_>>()
        .into_iter()
}

fn registers() -> impl Iterator<Item = Reg> + Clone {
    (0..Reg::COUNT as u8).map(Reg)
}

fn indices() -> impl Iterator<Item = Reg> + Clone {
    registers().filter(|&reg| reg != RSP)
}

fn register_pairs() -> impl Iterator<Item = (Reg, Reg)> + Clone {
    each(registers(), registers())
}

/// Each base with each register, with each offset, and with each index at each scale. The other parts take turns.
fn with_addresses(scales: &'static [u8]) -> impl Iterator<Item = (Reg, Mem)> {
    let offsets = || CONSTANTS.into_iter().chain([8]).cycle();
    let by_register = register_pairs().zip(offsets()).map(|((reg, base), offset)| (reg, Mem::at(base, offset)));
    let by_offset = each(registers(), CONSTANTS).map(|(base, offset)| Mem::at(base, offset));
    let by_index = each(scales, each(registers(), indices())).zip(offsets());
    let by_index = by_index.map(|((&scale, (base, index)), offset)| Mem::indexed(base, index, scale, offset));
    by_register.chain(registers().cycle().zip(by_offset.chain(by_index)))
}

fn argument_pairs() -> impl Iterator<Item = (Arg, Arg)> {
    let in_memory = with_addresses(&[1, 4]).zip(CONSTANTS.into_iter().cycle()).flat_map(|((reg, mem), constant)| {
        [(reg.into(), mem.into()), (mem.into(), reg.into()), (mem.into(), constant.into())]
    });
    let with_constant = each(registers(), CONSTANTS).map(|(a, constant)| (a.into(), constant.into()));
    register_pairs().map(|(a, b)| (a.into(), b.into())).chain(with_constant).chain(in_memory)
}

/// Jumps both ways, over distances on both sides of what a short jump can reach.
fn jumps(jump: impl Fn(Label) -> Instr, labels: &mut Labels) -> Vec<Instr> {
    let mut code = vec![jump(ENTRY)];
    for bytes in [0].into_iter().chain(120..130) {
        let [ahead, behind] = [(); 2].map(|()| labels.push(LabelName::Local("target")));
        let filler = vec![Instr::Ret; bytes];
        code.extend(
            [&[jump(ahead)], &filler[..], &[Instr::Label(ahead), Instr::Label(behind)], &filler, &[jump(behind)]]
                .concat(),
        );
    }
    code
}

/// An image whose code starts at its first byte.
fn image_of(instrs: &[Instr], labels: Labels) -> Assembly {
    let origin = Origin { exp: ExpId(0), inlined: None };
    let lines = [Instr::Label(ENTRY)].iter().chain(instrs).map(|&instr| Line::new(instr, origin, Note::None)).collect();
    Assembly {
        header: Data { label: IMAGE, content: Content::Records(&[], Vec::new()) },
        functions: vec![FunctionCode {
            name: Span::default(),
            entry: ENTRY,
            frame_bytes: 0,
            homes: 0,
            lines,
            residents: Vec::new(),
        }],
        data: vec![Data { label: LITERAL, content: Content::String(b"literal".to_vec()) }],
        labels,
        globals: Vec::new(),
        locals: Default::default(),
        places: vec![Place::default()].into(),
        inlined_calls: Default::default(),
    }
}

fn assemble(text: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("x.s"), text).unwrap();
    let output = Command::new("nasm").args(["-f", "elf64", "x.s"]).current_dir(&folder).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let file = std::fs::read(folder.path().join("x.o")).unwrap();
    let sections = FileHeader64::<LE>::parse(&*file).unwrap().sections(LE, &*file).unwrap();
    sections.section_by_name(LE, super::SECTION.as_bytes()).unwrap().1.data(LE, &*file).unwrap().to_vec()
}

/// The instructions of an image, without the padding.
struct Decoded<'a> {
    bytes: &'a [u8],
    instructions: Vec<Instruction>,
}

impl Decoded<'_> {
    fn new(bytes: &[u8], count: usize) -> Decoded<'_> {
        let all = Decoder::new(64, bytes, DecoderOptions::NONE).into_iter();
        Decoded { bytes, instructions: all.filter(|found| found.mnemonic() != Mnemonic::Nop).take(count).collect() }
    }

    /// What an instruction does, in words that do not depend on its encoding or its address.
    fn meaning(&self, index: usize) -> String {
        let instruction = &self.instructions[index];
        let operand = |position: u32| match instruction.op_kind(position) {
            OpKind::Register => format!("{:?}", instruction.op_register(position)),
            OpKind::NearBranch64 => {
                let target = self.instructions.binary_search_by_key(&instruction.near_branch64(), Instruction::ip);
                format!("instruction {}", target.expect("a jump leads to the start of an instruction"))
            }
            OpKind::Memory if instruction.is_ip_rel_memory_operand() => {
                format!("{} bytes before the end", self.bytes.len() as u64 - instruction.ip_rel_memory_address())
            }
            OpKind::Memory => {
                let mut terms =
                    [(instruction.memory_base(), 1), (instruction.memory_index(), instruction.memory_index_scale())];
                terms.sort();
                format!("{:?} {terms:?} {}", instruction.memory_size(), instruction.memory_displacement64() as i64)
            }
            _ => instruction.immediate(position).to_string(),
        };
        format!("{:?} {:?}", instruction.mnemonic(), (0..instruction.op_count()).map(operand).collect::<Vec<String>>())
    }
}

#[test]
fn nasm_and_dynasmrt_encode_every_form_alike() {
    if !tools::have("nasm") {
        return;
    }
    let mut labels: Labels = vec![
        LabelName::Function(MAIN),
        LabelName::Table("image"),
        LabelName::Literal(crate::syntax::tree::StringId(0)),
    ]
    .into();
    let instrs = samples(&mut labels);
    let assembly = image_of(&instrs, labels);
    let source = Source::new("forms".into(), String::new());
    let (our_bytes, their_bytes) = (encode(&assembly).bytes, assemble(&super::text(&assembly, &source)));

    let real: Vec<&Instr> = instrs.iter().filter(|instr| instr.does_something()).collect();
    let (ours, theirs) = (Decoded::new(&our_bytes, real.len()), Decoded::new(&their_bytes, real.len()));
    for (index, instr) in real.iter().enumerate() {
        assert!(!ours.instructions[index].is_invalid(), "{instr:?}");
        assert_eq!(ours.meaning(index), theirs.meaning(index), "{instr:?}");
        // The text says which jumps are short, and works that out from our sizes.
        let spare = ours.instructions[index].len().checked_sub(theirs.instructions[index].len());
        assert!(matches!(spare, Some(0..=1)), "{instr:?} has {spare:?} bytes more than nasm's");
    }
}
