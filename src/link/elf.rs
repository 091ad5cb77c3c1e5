//! Writes an executable without a linker.
//!
//! `build.rs` has linked the runtime already, to find the program at a fixed address. This appends the image to a copy
//! of that file, turns a note's program header into one that maps it there, and adds sections for tools to read.

use object::elf::{self, FileHeader64, ProgramHeader64, SectionHeader64, Sym64};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::{LittleEndian as LE, U16, U32, U64, bytes_of, bytes_of_slice};

use crate::syntax::Source;
use crate::x64::assembly::Assembly;
use crate::x64::encode::MachineCode;

#[repr(C, align(8))]
struct Aligned<Bytes: ?Sized>(Bytes);

static RUNTIME: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/runtime")));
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

pub fn executable(assembly: &Assembly, code: &MachineCode, source: &Source) -> Executable {
    let runtime: &'static [u8] = &RUNTIME.0;
    let mut header = *FileHeader64::<LE>::parse(runtime).expect("the runtime is an ELF file");
    let mut segments = header.program_headers(LE, runtime).expect("the runtime has segments").to_vec();
    let old_sections = header.section_headers(LE, runtime).expect("the runtime has sections");
    let old_names =
        old_sections[usize::from(header.e_shstrndx(LE).0)].data(LE, runtime).expect("the sections have names");
    let mut file = Appendix {
        start: runtime.len(),
        bytes: Vec::new(),
        sections: old_sections.to_vec(),
        names: old_names.to_vec(),
    };

    let text = file.add_section(".text.sunbeam", elf::SHT_PROGBITS, PAGE, &code.bytes);
    let section = &mut file.sections[text];
    section.sh_flags.set(LE, elf::SHF_ALLOC | elf::SHF_EXECINSTR);
    section.sh_addr.set(LE, IMAGE_ADDRESS);
    let (offset, size, address) = (section.sh_offset, section.sh_size, section.sh_addr);
    let note = segments.iter().rposition(|segment| segment.p_type(LE) == elf::PT_NOTE).expect("the runtime has a note");
    segments[note] = ProgramHeader64 {
        p_type: U32::new(LE, elf::PT_LOAD),
        p_flags: U32::new(LE, elf::PF_R | elf::PF_X),
        p_offset: offset,
        p_vaddr: address,
        p_paddr: address,
        p_filesz: size,
        p_memsz: size,
        p_align: U64::new(LE, PAGE as u64),
    };

    file.add_symbols(text, assembly, code, source);
    let names = file.add_names();
    header.e_shoff.set(LE, file.append(8, bytes_of_slice(&file.sections.clone())));
    header.e_shnum.set(LE, file.sections.len() as u16);
    header.e_shstrndx.set(LE, elf::SymbolSection(names as u16));
    assert_eq!(header.e_phoff(LE), size_of_val(&header) as u64, "the program headers follow the file's");
    let headers = [bytes_of(&header), bytes_of_slice(&segments)].concat();
    Executable { runtime: &runtime[headers.len()..], headers, program: file.bytes }
}

/// What follows the runtime in the file.
struct Appendix {
    start: usize,
    bytes: Vec<u8>,
    sections: Vec<SectionHeader64<LE>>,
    names: Vec<u8>,
}

impl Appendix {
    /// Gives the offset in the file.
    fn append(&mut self, alignment: usize, bytes: &[u8]) -> u64 {
        let offset = (self.start + self.bytes.len()).next_multiple_of(alignment);
        self.bytes.resize(offset - self.start, 0);
        self.bytes.extend_from_slice(bytes);
        offset as u64
    }

    /// Gives the section's index.
    fn add_section(&mut self, name: &str, kind: elf::SectionType, alignment: usize, bytes: &[u8]) -> usize {
        let section = SectionHeader64 {
            sh_name: U32::new(LE, add_string(&mut self.names, name)),
            sh_type: U32::new(LE, kind),
            sh_offset: U64::new(LE, self.append(alignment, bytes)),
            sh_size: U64::new(LE, bytes.len() as u64),
            sh_addralign: U64::new(LE, alignment as u64),
            // The first section is all zeros.
            ..self.sections[0]
        };
        self.sections.push(section);
        self.sections.len() - 1
    }

    fn add_symbols(&mut self, text: usize, assembly: &Assembly, code: &MachineCode, source: &Source) {
        let mut names: Vec<u8> = vec![0];
        let mut symbols: Vec<Sym64<LE>> = vec![Sym64::default()];
        for (function, offsets) in assembly.functions.iter().zip(&code.offsets) {
            let name = Some(source.slice(function.name)).filter(|name| !name.is_empty()).unwrap_or("top_level");
            // The first line only aligns the entry.
            let (start, end) = (offsets[1], offsets[offsets.len() - 1]);
            symbols.push(Sym64 {
                st_name: U32::new(LE, add_string(&mut names, name)),
                st_info: elf::STB_LOCAL | elf::STT_FUNC,
                st_shndx: U16::new(LE, elf::SymbolSection(text as u16)),
                st_value: U64::new(LE, IMAGE_ADDRESS + u64::from(start)),
                st_size: U64::new(LE, u64::from(end - start)),
                ..Sym64::default()
            });
        }
        let strings = self.add_section(".strtab", elf::SHT_STRTAB, 1, &names);
        let table = self.add_section(".symtab", elf::SHT_SYMTAB, 8, bytes_of_slice(&symbols));
        let table = &mut self.sections[table];
        table.sh_link.set(LE, strings as u32);
        table.sh_info.set(LE, symbols.len() as u32);
        table.sh_entsize.set(LE, size_of::<Sym64<LE>>() as u64);
    }

    /// Adds the table of the sections' names, which is its own last entry.
    fn add_names(&mut self) -> usize {
        const NAME: &str = ".shstrtab";
        let mut names = self.names.clone();
        add_string(&mut names, NAME);
        self.add_section(NAME, elf::SHT_STRTAB, 1, &names)
    }
}

/// Gives the string's offset in the table.
fn add_string(table: &mut Vec<u8>, string: &str) -> u32 {
    let offset = table.len() as u32;
    table.extend(string.bytes().chain([0]));
    offset
}
