//! Writes an executable without a linker.
//!
//! `build.rs` has linked the runtime already, to find the program at a fixed address. This appends the image to a copy
//! of that file, turns a note's program header into one that maps it there, and adds sections for tools to read.

use object::elf::{self, FileHeader64, ProgramHeader64, SectionHeader64};
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian as LE, U32, bytes_of_slice};

use super::appendix::Appendix;
use super::debug::Placed;
use crate::syntax::Source;
use crate::x64::assembly::Assembly;
use crate::x64::encode::{MachineCode, encode};
use crate::x64::nasm::SECTION;

#[repr(C, align(8))]
struct Aligned<Bytes: ?Sized>(Bytes);

static RUNTIME: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/runtime")));
static RUNTIME_SYMBOLS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/symbols"));
const IMAGE_ADDRESS: u64 = include!(concat!(env!("OUT_DIR"), "/image_address.rs"));
const PAGE: usize = 4096;

/// The bytes of a file in three pieces, so that the runtime goes from Sunbeam's own file to the new one in one copy.
pub struct Executable {
    headers: Vec<u8>,
    runtime: &'static [u8],
    program: Vec<u8>,
}

impl Executable {
    pub fn pieces(&self) -> [&[u8]; 3] {
        [&self.headers, self.runtime, &self.program]
    }
}

pub fn executable(mut assembly: Assembly, source: &Source) -> Executable {
    let MachineCode { bytes, offsets } = encode(&assembly);
    assembly.data = Vec::new();
    let runtime: &'static [u8] = &RUNTIME.0;
    let mut appendix = Appendix::with_symbols(runtime, RUNTIME_SYMBOLS.into());
    let kept = appendix.start();
    appendix.pad_for(IMAGE_ADDRESS);
    let image = appendix.add_section(SECTION, elf::SHT_PROGBITS, PAGE, &bytes);
    drop(bytes);
    image.sh_flags.set(LE, elf::SHF_ALLOC | elf::SHF_EXECINSTR);
    image.sh_addr.set(LE, IMAGE_ADDRESS);
    let segments = segments_with(image, runtime);

    let (mut headers, program) = appendix.finish(&Placed::new(assembly, source, IMAGE_ADDRESS, offsets));
    headers.extend(bytes_of_slice(&segments));
    Executable { runtime: &runtime[headers.len()..kept], headers, program }
}

/// The runtime's program headers. There is no room for one more, so the image takes that of a note.
fn segments_with(image: &SectionHeader64<LE>, runtime: &[u8]) -> Vec<ProgramHeader64<LE>> {
    let header = FileHeader64::<LE>::parse(runtime).expect("the runtime is an ELF file");
    assert_eq!(header.e_phoff(LE), size_of_val(header) as u64, "the program headers follow the file's");
    let mut segments = header.program_headers(LE, runtime).expect("the runtime has segments").to_vec();
    let note = segments.iter().rposition(|segment| segment.p_type(LE) == elf::PT_NOTE).expect("the runtime has a note");
    segments[note] = ProgramHeader64 {
        p_type: U32::new(LE, elf::PT_LOAD),
        p_flags: U32::new(LE, elf::PF_R | elf::PF_X),
        p_offset: image.sh_offset,
        p_vaddr: image.sh_addr,
        p_paddr: image.sh_addr,
        p_filesz: image.sh_size,
        p_memsz: image.sh_size,
        p_align: image.sh_addralign,
    };
    segments
}
