//! Builds the tables that tell the runtime about the code. [`crate::runtime::abi::image`] defines them.

use rustc_hash::FxHashMap;

use super::assembly::{Content, Data, Field, FunctionCode, LabelName, Labels, Line, Note};
use super::instr::{Instr, Label};
use super::labels::entry_of;
use super::reg::ARGUMENTS;
use crate::ids::Table;
use crate::ir::{MAIN, Origin, Program};
use crate::runtime::abi::image::{self, Header, RootRange, Site};
use crate::runtime::abi::value::PADDING;
use crate::syntax::tree::StringId;
use crate::syntax::{Source, printable};

pub struct Tables<'program> {
    program: &'program Program,
    largest_frame: u32,
    /// The label of each literal that the code refers to.
    literals: Table<StringId, Option<Label>>,
    /// How many calls that may collect the functions so far have.
    point_count: u32,
    sites: Vec<Field>,
    root_ranges: Vec<RootRange>,
    origins: Vec<image::Origin>,
    origin_numbers: FxHashMap<Origin, u32>,
}

pub struct ImageData {
    pub header: Data,
    pub blocks: Vec<Data>,
}

/// The `point` and the `detail` of a call that the runtime may meet.
#[inline]
pub fn site_of(line: &Line) -> Option<(Option<u32>, u32)> {
    match (line.note, line.instr) {
        (Note::Safepoint { point, registers }, _) => Some((Some(point), registers.0.into())),
        (Note::Fault(fault), Instr::CallService(_)) => Some((None, fault.code())),
        _ => None,
    }
}

impl<'program> Tables<'program> {
    pub fn new(program: &'program Program) -> Self {
        Tables {
            program,
            largest_frame: 0,
            literals: Table::filled(program.literals.len(), None),
            point_count: 0,
            sites: Vec::new(),
            root_ranges: Vec::new(),
            origins: Vec::new(),
            origin_numbers: FxHashMap::default(),
        }
    }

    /// Lists the calls of a function that the runtime may meet. Each is followed by the label of its return address.
    pub fn add_function(
        &mut self,
        code: &FunctionCode,
        labels: &Labels,
        root_ranges: Vec<RootRange>,
        point_count: u32,
    ) {
        let first_point = self.point_count;
        self.largest_frame = self.largest_frame.max(code.frame_bytes);
        for [line, next] in code.lines.array_windows() {
            if let Instr::LeaLabel(_, label, _) = line.instr
                && let LabelName::Literal(literal) = labels[label]
            {
                self.literals[literal] = Some(label);
            }
            let (Instr::Label(label), Some((point, detail))) = (next.instr, site_of(line)) else { continue };
            let site = Site {
                return_offset: Field::Offset(label),
                frame_bytes: Field::Number(if line.framed { code.frame_bytes } else { 0 }),
                origin: Field::Number(self.origin_number(line.origin)),
                detail: Field::Number(detail),
                first_range: Field::Number(self.root_ranges.len() as u32),
                point: Field::Number(point.map_or(0, |point| first_point + point)),
                homes: Field::Number(if line.framed { code.homes } else { 0 }),
            };
            self.sites.extend(site.fields());
        }
        let moved =
            |range: RootRange| RootRange { first: first_point + range.first, end: first_point + range.end, ..range };
        self.root_ranges.extend(root_ranges.into_iter().map(moved));
        self.point_count += point_count;
    }

    fn origin_number(&mut self, origin: Origin) -> u32 {
        if let Some(&number) = self.origin_numbers.get(&origin) {
            return number;
        }
        let caller = origin.inlined.map_or(0, |call| 1 + self.origin_number(self.program.inlined_calls[call]));
        let place = self.program.places[origin.exp];
        let (span, name) = (place.span, place.function);
        self.origins.push(image::Origin {
            start: span.start,
            end: span.end,
            name_start: name.start,
            name_end: name.end,
            caller,
            eager: place.eager.into(),
        });
        self.origin_numbers.insert(origin, self.origins.len() as u32 - 1);
        self.origins.len() as u32 - 1
    }

    pub fn finish(self, source: &Source, labels: &mut Labels, most_arguments: usize) -> ImageData {
        let program = self.program;
        let literal = |(id, label): (StringId, &Option<Label>)| {
            Some(Data { label: (*label)?, content: Content::String(program.literals[id].clone()) })
        };
        let mut blocks: Vec<Data> = self.literals.iter().filter_map(literal).collect();
        let mut add = |name: &'static str, content: Content| {
            let label = labels.push(LabelName::Table(name));
            blocks.push(Data { label, content });
            Field::Offset(label)
        };
        let origins = self.origins.into_iter().flat_map(image::Origin::fields).map(Field::Number).collect();
        let root_ranges = self.root_ranges.into_iter().flat_map(RootRange::fields).map(Field::Number).collect();
        let (mut files, mut file_names) = (Vec::<Field>::new(), String::new());
        for (start, name) in source.files() {
            let name_start = file_names.len() as u32;
            file_names.extend(name.chars().map(printable));
            let file = image::File { start, name_start, name_end: file_names.len() as u32 };
            files.extend(file.fields().map(Field::Number));
        }
        let header = Header {
            entry: Field::Offset(entry_of(MAIN)),
            global_count: Field::Number(program.globals.len() as u32),
            program_words: Field::Number(
                (program.globals.len() + most_arguments.saturating_sub(ARGUMENTS.len())) as u32,
            ),
            largest_frame: Field::Number(self.largest_frame),
            prints_value: Field::Number(program.prints_value.into()),
            elements_own_strings: Field::Number(program.elements_own_strings.into()),
            sites: add("sites", Content::Records(<Site>::FIELD_NAMES, self.sites)),
            origins: add("origins", Content::Records(<image::Origin>::FIELD_NAMES, origins)),
            root_ranges: add("root_ranges", Content::Records(<RootRange>::FIELD_NAMES, root_ranges)),
            files: add("files", Content::Records(<image::File>::FIELD_NAMES, files)),
            file_names: add("file_names", Content::Bytes(file_names.into_bytes())),
            source: add("source", Content::Bytes(source.text.clone().into_bytes())),
            // A copy of the last literal may read this far.
            source_end: add("padding", Content::Bytes(vec![0; PADDING])),
            end: add("end", Content::Bytes(Vec::new())),
        };
        let content = Content::Records(<Header>::FIELD_NAMES, header.fields().collect());
        ImageData { header: Data { label: labels.push(LabelName::Table("image")), content }, blocks }
    }
}
