//! Checks a function as it is laid out: the frame is there just where its lines say so, and wherever it is needed.

use rustc_hash::FxHashMap;

use super::{Verdict, require};
use crate::runtime::abi::image::RootRange;
use crate::runtime::abi::service::Service;
use crate::x64::assembly::{FunctionCode, Note};
use crate::x64::instr::{Instr, Label, Mem};
use crate::x64::reg::RSP;
use crate::x64::tables::site_of;

pub fn check(code: &FunctionCode, root_ranges: &[RootRange]) -> Verdict {
    let bytes = code.frame_bytes as i32;
    let mut at_labels: FxHashMap<Label, bool> = FxHashMap::default();
    for line in &code.lines {
        if let Instr::Label(label) = line.instr {
            require(at_labels.insert(label, line.framed).is_none(), || "a label stands twice".into())?;
        }
    }
    // The last call at which any of the first so many ranges lists a slot.
    let ends = root_ranges.iter().scan(0, |end, range| {
        *end = range.end.max(*end);
        Some(*end)
    });
    let ends: Vec<u32> = ends.collect();
    let has_slot_roots =
        |point: u32| ends[..root_ranges.partition_point(|range| range.first <= point)].last() > Some(&point);

    // None where no line runs on into this one.
    let mut is_framed = Some(false);
    // The label of a return address goes with its call.
    let lines = code.lines.array_windows().filter(|[before, _]| site_of(before).is_none()).map(|[_, line]| line);
    for line in lines.filter(|line| !matches!(line.instr, Instr::Align(_))) {
        let holds = |holds: bool, problem: &str| require(holds, || format!("{:?}: {problem}", line.instr));
        holds(is_framed.is_none_or(|framed| framed == line.framed), "the frame is not as it expects")?;
        if let Some(Mem { base: Some(RSP), offset, .. }) = line.instr.address() {
            holds(line.framed && offset < bytes, "the slot is outside the frame")?;
        }
        if let Note::Safepoint { point, .. } = line.note {
            holds(line.framed || !has_slot_roots(point), "slots are listed, but there is no frame")?;
        }
        match line.instr {
            // Any other label is that of a function.
            Instr::Jump(label) | Instr::JumpIf(_, label) => {
                holds(line.framed == (at_labels.get(&label) == Some(&true)), "its target has another frame")?
            }
            Instr::Ret => holds(!line.framed, "the frame is still there")?,
            _ => {}
        }
        is_framed = match line.instr {
            Instr::Jump(_) | Instr::Ret | Instr::Trap | Instr::CallService(Service::Fail) => None,
            instr if instr == Instr::sub(RSP, bytes) => holds(!line.framed, "a second frame").map(|()| Some(true))?,
            instr if instr == Instr::add(RSP, bytes) => holds(line.framed, "no frame").map(|()| Some(false))?,
            _ => Some(line.framed),
        };
    }
    require(is_framed.is_none(), || "the code runs off its end".into())
}
