//! Short names for the functions of the runtime, for profilers and debuggers.
//!
//! The linker's own would add a fifth to an executable, and with C's library among them `break write` would be ambiguous.

use std::ops::Range;

use object::LittleEndian as LE;
use object::elf::{self, FileHeader64};
use object::read::elf::{Sym, SymbolTable};

/// Stands for each stretch of the code that has no name of its own: most of C's library and of Rust's.
const THE_REST: &str = "sunbeam_runtime";
/// How each of Rust's two manglings starts the path of the runtime's own functions.
const OWN_PATH: &str = "15sunbeam_runtime7runtime";
/// The services, and the functions of C's library in which a program can spend its time.
const KEPT_WHOLE: [&str; 3] = ["sunbeam_", "__mem", "__libc_"];

#[derive(Default)]
pub struct RuntimeSymbols {
    names: String,
    /// In order of address, each with its part of `names`. They cover the code.
    list: Vec<(Range<usize>, Range<u64>)>,
}

impl RuntimeSymbols {
    pub fn of(table: &SymbolTable<'_, FileHeader64<LE>>, code: Range<u64>) -> RuntimeSymbols {
        let (mut names, mut named) = (String::from(THE_REST), Vec::new());
        for symbol in table.iter().filter(|symbol| symbol.st_type() == elf::STT_FUNC && symbol.st_size(LE) > 0) {
            let (address, start) = (symbol.st_value(LE), names.len());
            let name = table.symbol_name(LE, symbol).ok().and_then(|name| str::from_utf8(name).ok());
            name.filter(|_| code.contains(&address)).inspect(|name| shorten(name, &mut names));
            named.extend((names.len() > start).then(|| (start..names.len(), address..address + symbol.st_size(LE))));
        }
        named.sort_by_key(|(_, addresses)| addresses.start);
        named.dedup_by_key(|(_, addresses)| addresses.start);

        let (mut list, mut covered) = (Vec::with_capacity(named.len()), code.start);
        for (name, addresses) in named.into_iter().chain([(0..0, code.end..code.end)]) {
            // A smaller gap is only padding.
            list.extend((addresses.start >= covered + 64).then_some((0..THE_REST.len(), covered..addresses.start)));
            covered = addresses.end;
            list.extend((!name.is_empty()).then_some((name, addresses)));
        }
        RuntimeSymbols { names, list }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Range<u64>)> {
        self.list.iter().map(|(name, addresses)| (&self.names[name.clone()], addresses.clone()))
    }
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
