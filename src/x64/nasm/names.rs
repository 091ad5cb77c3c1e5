//! The symbols of the assembly text. A user's name always has a prefix, so that it cannot mean anything to nasm or
//! clash with a symbol of the runtime.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::ids::{Id, Table};
use crate::runtime::abi::context::{
    GROWING, GROWING_ROOM, HAS_AVX2, HEAP_LIMIT, NURSERY_START, OPERAND_COUNT, operand_offset, program_word_offset,
};
use crate::runtime::abi::service::{Service, Walk};
use crate::runtime::abi::value::WORD;
use crate::syntax::{Source, Span};
use crate::x64::assembly::{LabelName, Labels};
use crate::x64::instr::{Label, Mem};
use crate::x64::reg::Reg;

/// The symbol at which the runtime looks for the program.
pub const IMAGE: &str = "sunbeam_image";
/// The section that holds the program, in an object or an executable.
pub const SECTION: &str = ".sunbeam";
pub const TOP_LEVEL: &str = "top_level";
/// nasm has a limit on the length of a symbol.
const LONGEST_NAME: usize = 200;

pub struct Names {
    /// Empty for a label that has no name yet, or needs none.
    labels: Table<Label, String>,
    globals: Vec<String>,
    /// Before registers are allocated, the names of those past the real ones.
    pub placeholders: Vec<String>,
}

/// A name for an offset from `r15`.
pub struct ContextWord<'a> {
    pub name: Cow<'a, str>,
    pub meaning: &'static str,
}

impl Names {
    pub fn new(labels: &Labels, functions: impl Iterator<Item = Span>, globals: &[Span], source: &Source) -> Names {
        let functions = distinct("fn_", functions, source);
        let name = |label: &LabelName| match *label {
            LabelName::Function(id) => functions[id.index()].clone(),
            LabelName::Table(name) => format!("sunbeam_{name}"),
            LabelName::Block(_) | LabelName::Local(_) | LabelName::Site | LabelName::Literal(_) => String::new(),
        };
        Names {
            labels: labels.values().map(name).collect(),
            globals: distinct("global_", globals.iter().copied(), source),
            placeholders: Vec::new(),
        }
    }

    pub fn label(&self, label: Label) -> &str {
        &self.labels[label]
    }

    pub fn set(&mut self, label: Label, name: String) {
        self.labels[label] = name;
    }

    /// `real` names a register of the machine, at the width that is wanted.
    pub fn register(&self, reg: Reg, real: fn(Reg) -> &'static str) -> &str {
        reg.index().checked_sub(Reg::COUNT).map_or_else(|| real(reg), |index| &self.placeholders[index])
    }

    pub fn context_word(&self, mem: Mem) -> Option<ContextWord<'_>> {
        let (name, meaning) = match mem.offset {
            offset if mem != Mem::in_context(offset) || offset % WORD as i32 != 0 => return None,
            HEAP_LIMIT => ("HEAP_LIMIT".into(), "where the free part of the nursery ends"),
            GROWING => ("GROWING".into(), "the one short string that may grow in place"),
            GROWING_ROOM => ("GROWING_ROOM".into(), "the length that it may grow to"),
            HAS_AVX2 => ("HAS_AVX2".into(), "not 0 if the code may use vector instructions"),
            NURSERY_START => ("NURSERY_START".into(), "where the young objects start"),
            ..0 => match (program_word_offset(0) - mem.offset) as usize / WORD {
                index if index < self.globals.len() => {
                    (self.globals[index].as_str().into(), "a variable of the top level that a function uses")
                }
                index => (format!("EXTRA_{}", index - self.globals.len()).into(), "an argument that found no register"),
            },
            offset => {
                let index = (0..OPERAND_COUNT).find(|&index| operand_offset(index) == offset)?;
                (format!("OPERAND_{index}").into(), "an operand for the next call of the runtime")
            }
        };
        Some(ContextWord { name, meaning })
    }
}

/// The names as an executable's symbols have them, where they need no prefix.
pub fn function_names(functions: impl Iterator<Item = Span>, source: &Source) -> Vec<String> {
    distinct("", functions, source)
}

/// The second of two equal names becomes `name.2`.
fn distinct(prefix: &str, names: impl Iterator<Item = Span>, source: &Source) -> Vec<String> {
    let mut counts: FxHashMap<&str, u32> = FxHashMap::default();
    let symbol = |span: Span| {
        let (prefix, name) = if span.range().is_empty() { ("", TOP_LEVEL) } else { (prefix, shortened(span, source)) };
        match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
            1 => format!("{prefix}{name}"),
            count => format!("{prefix}{name}.{count}"),
        }
    };
    names.map(symbol).collect()
}

pub fn shortened(name: Span, source: &Source) -> &str {
    let name = source.slice(name);
    &name[..name.len().min(LONGEST_NAME)]
}

pub fn service(service: Service) -> ContextWord<'static> {
    let (name, meaning) = match service {
        Service::Fail => ("FAIL", "reports an error, and ends the program"),
        Service::Collect => ("COLLECT", "collects garbage, and allocates again"),
        Service::Remember => ("REMEMBER", "notes that the slot at r11 gets a young value"),
        Service::NewString => ("NEW_STRING", "makes a string whose chars are still to be written"),
        Service::Grow => ("GROW", "moves a string to where it has more room"),
        Service::Copy => ("COPY", "copies chars"),
        Service::Plus => ("PLUS", "`+` on anything but two numbers"),
        Service::PlusInPlace => ("PLUS_IN_PLACE", "`+` that may reuse its left side"),
        Service::Concat => ("CONCAT", "joins values as text"),
        Service::ConcatInPlace => ("CONCAT_IN_PLACE", "joins values as text, and may reuse the first"),
        Service::Unpack => ("UNPACK", "makes an array from a table of constants"),
        Service::Slice => ("SLICE", "copies a range"),
        Service::Recall => ("RECALL", "gives a value that an earlier entry kept"),
        Service::Keep => ("KEEP", "keeps a value for later entries"),
        Service::NewTable => ("NEW_TABLE", "makes a table"),
        Service::Probe => ("PROBE", "gives the place of a key's value in a table, or 0"),
        Service::Get => ("GET", "`c[k]`, where `c` may be a table"),
        Service::Put => ("PUT", "`c[k] := v`, where `c` may be a table"),
        Service::Walk(Walk::Stamp) => ("WALK_STAMP", "gives a number that changes with a table's keys"),
        Service::Walk(Walk::Seek) => ("WALK_SEEK", "finds the next entry of a `for`, unless the keys have changed"),
        Service::Walk(Walk::End) => ("WALK_END", "gives the position at which a `for` ends"),
        Service::Walk(Walk::Key) => ("WALK_KEY", "copies the key at a position"),
        Service::Walk(Walk::Element) => ("WALK_ELEMENT", "gives the element at a position"),
        Service::Walk(Walk::Item) => ("WALK_ITEM", "gives a table's key, or else the element, at a position"),
        Service::Lend => ("LEND", "stops others from growing a string for a while"),
        Service::Reclaim => ("RECLAIM", "lets a lent string grow again"),
        Service::ShareUnlessAt => ("SHARE_UNLESS_AT", "stops a string from growing, unless it is still in its place"),
        Service::Library(builtin) => {
            let signature = builtin.signature();
            return ContextWord { name: format!("library_{}", signature.name).into(), meaning: signature.doc };
        }
    };
    ContextWord { name: name.into(), meaning }
}
