//! Short names for the functions of the runtime, for profilers and debuggers.
//!
//! The linker's own would add a fifth to an executable, and with C's library among them `break write` would be ambiguous.
//!
//! `build.rs` uses this file too, so that `sunbeam build` finds the table ready. That is why it needs no crate.

use std::ops::Range;

/// Stands for each stretch of the code that has no name of its own: most of C's library and of Rust's.
const THE_REST: &str = "sunbeam_runtime";
/// How each of Rust's two manglings starts the path of the runtime's own functions.
const OWN_PATH: &str = "15sunbeam_runtime7runtime";
/// The services, and the functions of C's library in which a program can spend its time.
const KEPT_WHOLE: [&str; 3] = ["sunbeam_", "__mem", "__libc_"];

/// The names that cover the code of a linked ELF file, in order. Each follows its two addresses and its length.
pub fn table(elf: &[u8]) -> Vec<u8> {
    const SYMBOL_TABLE: u64 = 2;
    const FUNCTION: u8 = 2;
    const EXECUTABLE: u64 = 4;
    let field = |record: &[u8], offset: usize, bytes: usize| {
        record[offset..offset + bytes].iter().rev().fold(0, |value: u64, &byte| value << 8 | u64::from(byte))
    };
    let sections: Vec<&[u8]> = elf[field(elf, 40, 8) as usize..].chunks(64).take(field(elf, 60, 2) as usize).collect();
    let content = |section: &[u8]| &elf[field(section, 24, 8) as usize..][..field(section, 32, 8) as usize];
    let Some(symbols) = sections.iter().find(|section| field(section, 4, 4) == SYMBOL_TABLE) else { return Vec::new() };
    let names = content(sections[field(symbols, 40, 4) as usize]);

    let (mut named, mut code): (Vec<(Range<u64>, String)>, _) = (Vec::new(), 0..0);
    for symbol in content(symbols).chunks(24).filter(|symbol| symbol[4] & 15 == FUNCTION && field(symbol, 16, 8) > 0) {
        let name = names[field(symbol, 0, 4) as usize..].split(|&byte| byte == 0).next().unwrap_or_default();
        let section = sections.get(field(symbol, 6, 2) as usize).filter(|it| field(it, 8, 8) & EXECUTABLE != 0);
        if let (b"main", Some(section)) = (name, section) {
            code = field(section, 16, 8)..field(section, 16, 8) + field(section, 32, 8);
        }
        let (address, mut short) = (field(symbol, 8, 8), String::new());
        shorten(&String::from_utf8_lossy(name), &mut short);
        named.push((address..address + field(symbol, 16, 8), short));
    }
    named.retain(|(addresses, name)| !name.is_empty() && code.contains(&addresses.start));
    named.sort_by_key(|(addresses, _)| addresses.start);
    named.dedup_by_key(|(addresses, _)| addresses.start);

    let (mut table, mut covered) = (Vec::new(), code.start);
    for (addresses, name) in named.into_iter().chain([(code.end..code.end, String::new())]) {
        // A smaller gap is only padding.
        let gap = (addresses.start >= covered + 64).then_some((covered..addresses.start, THE_REST));
        covered = addresses.end;
        for (addresses, name) in gap.into_iter().chain([(addresses, &name[..])]).filter(|(_, name)| !name.is_empty()) {
            table.extend([addresses.start, addresses.end, name.len() as u64].map(u64::to_le_bytes).as_flattened());
            table.extend(name.bytes());
        }
    }
    table
}

/// Reads what [`table`] has written.
pub fn entries(mut table: &[u8]) -> impl Iterator<Item = (&[u8], Range<u64>)> {
    std::iter::from_fn(move || {
        let (numbers, rest) = table.split_first_chunk::<24>()?;
        let [start, end, length] = [0, 1, 2].map(|index| u64::from_le_bytes(numbers.as_chunks::<8>().0[index]));
        let name;
        (name, table) = rest.split_at(length as usize);
        Some((name, start..end))
    })
}

/// Adds a name such as `heap::minor::collect` to `names`, or nothing.
fn shorten(symbol: &str, names: &mut String) {
    if KEPT_WHOLE.iter().any(|start| symbol.starts_with(start)) {
        return names.push_str(symbol);
    }
    let own = || symbol.starts_with("_R").then(|| Some(symbol.split_once(OWN_PATH)?.1))?;
    let Some(mut rest) = symbol.strip_prefix("_ZN").map(|path| path.trim_start_matches(OWN_PATH)).or_else(own) else {
        return;
    };
    let mut separator = "";
    while let Some((part, after)) = first_part(rest).filter(|&(_, after)| after != "E") {
        // Of `<a::Type as b::Trait>`, the type's own name is enough, and a closure or an `impl` needs none.
        let part = part.trim_start_matches("_$LT$").split('$').next().and_then(|path| path.rsplit('.').next());
        if let Some(part) = part.filter(|part| !["impl", "_", ""].contains(part)) {
            names.extend([std::mem::replace(&mut separator, "::"), part]);
        }
        rest = after;
    }
}

/// A part of a mangled path follows its length.
fn first_part(path: &str) -> Option<(&str, &str)> {
    let (length, rest) = path.split_at(path.find(|character: char| !character.is_ascii_digit())?);
    rest.split_at_checked(length.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_path_in_the_runtime() {
        for (symbol, expected) in [
            ("_ZN15sunbeam_runtime7runtime4heap5minor7collect17h79168f48badc2aaeE", "heap::minor::collect"),
            ("_RNvNtNtNtCs1a_15sunbeam_runtime7runtime4heap5minor7collect", "heap::minor::collect"),
            ("_ZN48_$LT$runtime..os..Size$u20$as$u20$a..Display$GT$3fmt17h4f538174b0b594b7E", "Size::fmt"),
            ("sunbeam_split", "sunbeam_split"),
            ("_RNvNtCslNYArtu3iFV_5alloc7raw_vec17capacity_overflow", ""),
            ("write", ""),
        ] {
            let mut name = String::new();
            shorten(symbol, &mut name);
            assert_eq!(name, expected);
        }
    }
}
