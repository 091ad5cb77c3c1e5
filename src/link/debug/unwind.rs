//! How to find the caller from any address.
//!
//! No function saves a register, so the one thing that varies is whether the frame lies between `rsp` and the return
//! address.

use gimli::X86_64;
use gimli::write::{Address, CallFrameInstruction, CommonInformationEntry, FrameDescriptionEntry, FrameTable};

use super::{ENCODING, Placed};

const RETURN_ADDRESS_BYTES: i32 = 8;

pub fn table(placed: &Placed<'_>) -> FrameTable {
    let mut table = FrameTable::default();
    let mut at_entry = CommonInformationEntry::new(ENCODING, 1, -RETURN_ADDRESS_BYTES as i8, X86_64::RA);
    at_entry.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, RETURN_ADDRESS_BYTES));
    at_entry.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -RETURN_ADDRESS_BYTES));
    let at_entry = table.add_cie(at_entry);

    for function in &placed.functions {
        let start = Address::Constant(placed.address_at(function.offsets.start));
        let mut description = FrameDescriptionEntry::new(start, function.offsets.len() as u32);
        let mut framed = false;
        for stretch in &function.stretches {
            if std::mem::replace(&mut framed, stretch.framed) != framed {
                let frame_bytes = if framed { function.frame_bytes as i32 } else { 0 };
                let change = CallFrameInstruction::CfaOffset(frame_bytes + RETURN_ADDRESS_BYTES);
                description.add_instruction(stretch.offsets.start - function.offsets.start, change);
            }
        }
        table.add_fde(at_entry, description);
    }
    table
}
