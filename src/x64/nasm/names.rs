//! The symbols of the assembly text. A user's name always has a prefix, so that it cannot mean anything to nasm.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::ids::Table;
use crate::runtime::context::program_word_offset;
use crate::runtime::service::Service;
use crate::runtime::value::WORD;
use crate::syntax::{Source, Span};
use crate::x64::assembly::{Assembly, LabelName};
use crate::x64::instr::{Label, Mem};
use crate::x64::reg::CONTEXT;

/// nasm has a limit on the length of a symbol.
const LONGEST_NAME: usize = 200;

pub struct Names<'a> {
    assembly: &'a Assembly,
    functions: Vec<String>,
    globals: Vec<String>,
    /// The number that tells each local label and literal from the others.
    pub numbers: Table<Label, u32>,
}

impl<'a> Names<'a> {
    pub fn new(assembly: &'a Assembly, source: &Source) -> Names<'a> {
        let mut functions = distinct("fn_", assembly.functions.iter().map(|code| code.name), source);
        functions[0] = "top_level".into();
        let globals = distinct("global_", assembly.globals.iter().copied(), source);
        Names { assembly, functions, globals, numbers: Table::filled(assembly.labels.len(), 0) }
    }

    pub fn label(&self, label: Label) -> Cow<'_, str> {
        match self.assembly.labels[label] {
            LabelName::Function(id) => self.functions[id.0 as usize].as_str().into(),
            LabelName::Block(block) => format!(".b{}", block.0).into(),
            LabelName::Local(purpose) => format!(".{purpose}{}", self.numbers[label]).into(),
            LabelName::Table(name) => format!("sunbeam_{name}").into(),
            LabelName::Literal => format!("literal{}", self.numbers[label]).into(),
        }
    }

    pub fn global_at(&self, mem: Mem) -> Option<String> {
        let index = usize::try_from(program_word_offset(0) - mem.offset).ok()? / WORD;
        self.globals.get(index).filter(|_| mem.base == Some(CONTEXT)).cloned()
    }
}

/// The second of two equal names becomes `name@2`.
fn distinct(prefix: &str, names: impl Iterator<Item = Span>, source: &Source) -> Vec<String> {
    let mut counts: FxHashMap<&str, u32> = FxHashMap::default();
    let symbol = |span: Span| {
        let name = source.slice(span);
        let name = &name[..name.len().min(LONGEST_NAME)];
        match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
            1 => format!("{prefix}{name}"),
            count => format!("{prefix}{name}@{count}"),
        }
    };
    names.map(symbol).collect()
}

pub fn service(service: Service) -> Cow<'static, str> {
    Cow::Borrowed(match service {
        Service::Fail => "FAIL",
        Service::Collect => "COLLECT",
        Service::Remember => "REMEMBER",
        Service::NewString => "NEW_STRING",
        Service::Grow => "GROW",
        Service::Copy => "COPY",
        Service::Plus => "PLUS",
        Service::PlusInPlace => "PLUS_IN_PLACE",
        Service::Concat => "CONCAT",
        Service::ConcatInPlace => "CONCAT_IN_PLACE",
        Service::Slice => "SLICE",
        Service::Recall => "RECALL",
        Service::Keep => "KEEP",
        Service::Library(builtin) => return format!("library_{}", builtin.signature().name).into(),
    })
}
