//! Adds sections to the end of a finished executable, in place of its symbols.

use std::borrow::Cow;
use std::ops::Range;

use object::elf::{self, FileHeader64, SectionHeader64, Sym64};
use object::read::elf::{FileHeader, SectionHeader, SectionTable};
use object::{LittleEndian as LE, U16, U32, U64, bytes_of, bytes_of_slice};

use super::debug::Placed;
use super::symbols;
use crate::x64::nasm::SECTION;

const RUNTIME_SECTION: &str = ".text";

pub struct Appendix {
    header: FileHeader64<LE>,
    /// The length of the file without the appendix.
    start: usize,
    bytes: Vec<u8>,
    sections: Vec<SectionHeader64<LE>>,
    section_names: Vec<u8>,
    /// A [`symbols::table`].
    runtime_symbols: Cow<'static, [u8]>,
}

impl Appendix {
    pub fn to(file: &[u8]) -> Appendix {
        Appendix::with_symbols(file, symbols::table(file).into())
    }

    pub fn with_symbols(file: &[u8], runtime_symbols: Cow<'static, [u8]>) -> Appendix {
        let (header, sections) = parse(file).expect("the linker writes valid files");
        let names = &sections.iter().as_slice()[usize::from(header.e_shstrndx(LE).0)];
        let is_table = |section: &SectionHeader64<LE>| {
            matches!(section.sh_type(LE), elf::SHT_SYMTAB | elf::SHT_STRTAB) && section.sh_addr(LE) == 0
        };
        // Linkers put the symbols and the names last. Those include the marks, and the name of a temporary folder.
        let mut kept: Vec<SectionHeader64<LE>> = sections.iter().copied().collect();
        while kept.pop_if(|last| is_table(last)).is_some() {}
        let count = kept.len() as u32;
        kept.iter_mut().filter(|it| it.sh_link(LE) >= count).for_each(|it| it.sh_link.set(LE, 0));
        let ends = kept.iter().filter_map(|section| section.file_range(LE)).map(|(start, size)| start + size);
        Appendix {
            header: *header,
            start: ends.max().unwrap_or(0) as usize,
            bytes: Vec::new(),
            sections: kept,
            section_names: names.data(LE, file).expect("the sections have names").to_vec(),
            runtime_symbols,
        }
    }

    /// How much of the file is kept.
    pub fn start(&self) -> usize {
        self.start
    }

    /// Pads the file for code at `address`: perf takes all code to be as far from its place in the file as `.text` is.
    pub fn pad_for(&mut self, address: u64) {
        let runtime = &self.sections[self.index_of(RUNTIME_SECTION)];
        let offset = address - (runtime.sh_addr(LE) - runtime.sh_offset(LE));
        self.bytes.resize((offset as usize).saturating_sub(self.start), 0);
    }

    pub fn add_section(
        &mut self,
        name: &str,
        kind: elf::SectionType,
        alignment: usize,
        content: &[u8],
    ) -> &mut SectionHeader64<LE> {
        let section = SectionHeader64 {
            sh_name: U32::new(LE, add_string(&mut self.section_names, name.as_bytes())),
            sh_type: U32::new(LE, kind),
            sh_offset: U64::new(LE, self.append(alignment, content)),
            sh_size: U64::new(LE, content.len() as u64),
            sh_addralign: U64::new(LE, alignment as u64),
            // The first section is all zeros.
            ..self.sections[0]
        };
        self.sections.push_mut(section)
    }

    /// Where the program's section is mapped.
    pub fn image_address(&self) -> u64 {
        self.addresses_of(self.index_of(SECTION)).start
    }

    /// Adds the symbols and the debug data. Gives the file's new header, and the bytes that go after its old end.
    pub fn finish(mut self, program: &Placed<'_>) -> (Vec<u8>, Vec<u8>) {
        program.sections(|name, content| _ = self.add_section(name, elf::SHT_PROGBITS, 1, content));
        self.add_symbols(program);

        self.header.e_shstrndx.set(LE, elf::SymbolSection(self.sections.len() as u16));
        self.add_section(".shstrtab", elf::SHT_STRTAB, 1, &[]);
        let names = std::mem::take(&mut self.section_names);
        self.bytes.extend(&names);
        self.sections.last_mut().expect("it was just added").sh_size.set(LE, names.len() as u64);

        let sections = std::mem::take(&mut self.sections);
        let offset = self.append(align_of::<u64>(), bytes_of_slice(&sections));
        self.header.e_shoff.set(LE, offset);
        self.header.e_shnum.set(LE, sections.len() as u16);
        (bytes_of(&self.header).to_vec(), self.bytes)
    }

    fn add_symbols(&mut self, program: &Placed<'_>) {
        let (mut names, mut symbols) = (vec![0], vec![Sym64::<LE>::default()]);
        let mut add = |section: usize, binding: elf::SymbolBind, name: &[u8], addresses: Range<u64>| {
            symbols.push(Sym64 {
                st_name: U32::new(LE, add_string(&mut names, name)),
                st_info: binding | elf::STT_FUNC,
                st_shndx: U16::new(LE, elf::SymbolSection(section as u16)),
                st_value: U64::new(LE, addresses.start),
                st_size: U64::new(LE, addresses.end - addresses.start),
                ..Sym64::default()
            });
        };
        let (runtime, image) = (self.index_of(RUNTIME_SECTION), self.index_of(SECTION));
        symbols::entries(&self.runtime_symbols)
            .for_each(|(name, addresses)| add(runtime, elf::STB_GLOBAL, name, addresses));
        let functions = program.symbols();
        functions.iter().for_each(|(name, addresses)| add(image, elf::STB_GLOBAL, name.as_bytes(), addresses.clone()));
        // gdb's `start` looks for this name. It is weak and empty, so that listings prefer the top level's own.
        if functions.iter().all(|(name, _)| name != "main") {
            let (_, top_level) = &functions[0];
            add(image, elf::STB_WEAK, b"main", top_level.start..top_level.start);
        }

        let names_index = self.sections.len() as u32;
        self.add_section(".strtab", elf::SHT_STRTAB, 1, &names);
        let table = self.add_section(".symtab", elf::SHT_SYMTAB, align_of::<u64>(), bytes_of_slice(&symbols));
        table.sh_link.set(LE, names_index);
        // How many symbols are local: only the empty one at the start.
        table.sh_info.set(LE, 1);
        table.sh_entsize.set(LE, size_of::<Sym64<LE>>() as u64);
    }

    /// Gives the offset in the file.
    fn append(&mut self, alignment: usize, bytes: &[u8]) -> u64 {
        let offset = (self.start + self.bytes.len()).next_multiple_of(alignment);
        self.bytes.resize(offset - self.start, 0);
        self.bytes.extend_from_slice(bytes);
        offset as u64
    }

    fn index_of(&self, name: &str) -> usize {
        let is_named = |section: &SectionHeader64<LE>| {
            let rest = &self.section_names[section.sh_name(LE) as usize..];
            rest.strip_prefix(name.as_bytes()).is_some_and(|end| end.starts_with(&[0]))
        };
        self.sections.iter().position(is_named).expect("the file has a runtime and a program")
    }

    fn addresses_of(&self, index: usize) -> Range<u64> {
        let section = &self.sections[index];
        section.sh_addr(LE)..section.sh_addr(LE) + section.sh_size(LE)
    }
}

pub fn parse(file: &[u8]) -> object::Result<(&FileHeader64<LE>, SectionTable<'_, FileHeader64<LE>>)> {
    let header = FileHeader64::<LE>::parse(file)?;
    Ok((header, header.sections(LE, file)?))
}

/// Gives the string's offset in the table.
fn add_string(table: &mut Vec<u8>, string: &[u8]) -> u32 {
    let offset = table.len() as u32;
    table.extend_from_slice(string);
    table.push(0);
    offset
}
