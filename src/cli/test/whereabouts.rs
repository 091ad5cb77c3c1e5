//! Where a program was when its time ran out.
//!
//! The interpreter says so itself. Compiled code gives only [offsets](alarm), and the same source always compiles to the
//! same code, so to compile it once more gives them their meaning.

use std::iter::successors;
use std::path::Path;

use memchr::memmem;

use crate::cli::input;
use crate::ir::Origin;
use crate::opt::Level;
use crate::runtime::abi::value::WORD;
use crate::runtime::machine::alarm;
use crate::runtime::machine::report::Listing;
use crate::syntax::imports::{Disk, Main};
use crate::syntax::{Position, Positions, Source};
use crate::x64::assembly::Assembly;
use crate::x64::encode::encode;

const MOST_CALLS: usize = 8;

/// Takes the last words off the end of `stderr`, and gives the place and the calls that led there, if they tell.
pub fn take(stderr: &mut Vec<u8>, program: &Path, level: Level) -> Option<String> {
    if let Some(start) = memmem::rfind(stderr, alarm::HEADING.as_bytes()) {
        let words = String::from_utf8(stderr.split_off(start)).ok()?;
        return of_compiled_code(&words[alarm::HEADING.len()..], program, level);
    }
    let starts_trace = |&arrow: &usize| {
        memmem::find(&stderr[arrow..], b" |\n")
            .is_some_and(|bar| memchr::memchr_iter(b'\n', &stderr[arrow..arrow + bar]).count() == 1)
    };
    let arrow = memmem::rfind_iter(stderr, b" --> ").find(starts_trace)?;
    let start = stderr[..arrow].iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    String::from_utf8(stderr.split_off(start)).ok()
}

fn of_compiled_code(words: &str, program: &Path, level: Level) -> Option<String> {
    let (size, offsets) = words.trim_end().split_once(" bytes, at ")?;
    let mut source = Source::decode(input::name_of(program), &input::read_bytes(program).ok()?).ok()?;
    let tree = crate::load(&mut source, Main::file(program), &mut Disk).ok()?;
    let assembly = crate::back_end(&source, tree, level, &mut |_, _| {}).ok()?;
    let code = encode(&assembly);
    // A file may have changed meanwhile.
    (size.parse() == Ok(code.bytes.len())).then_some(())?;

    let mut offsets = offsets.split(' ');
    let instruction = offsets.next()?.parse::<u32>().ok();
    let pair =
        |text: &str| text.split_once(':').and_then(|(depth, offset)| depth.parse().ok().zip(offset.parse().ok()));
    let stack: Vec<(usize, u32)> = offsets.filter_map(pair).collect();

    // The origin of the instruction at `offset`, whose frame starts at `depth`, and the depth of its return address.
    let frame = |offset: u32, depth: usize| {
        let function = code.offsets.partition_point(|lines| lines[0] <= offset).checked_sub(1)?;
        let (function, starts) = (&assembly.functions[function], &code.offsets[function]);
        let line = function.lines.get(starts.partition_point(|&start| start <= offset) - 1)?;
        Some((line.origin, depth + if line.framed { function.frame_bytes as usize / WORD } else { 0 }))
    };
    let caller = |depth: usize| frame(stack.iter().find(|word| word.0 == depth)?.1.checked_sub(1)?, depth + 1);
    let innermost = instruction.map_or_else(|| caller(0), |offset| frame(offset, 0));
    describe(&source, &assembly, successors(innermost, |&(_, depth)| caller(depth)).map(|(origin, _)| origin))
}

/// As an error does. Inlined calls show as if they had been made.
fn describe(source: &Source, assembly: &Assembly, frames: impl Iterator<Item = Origin>) -> Option<String> {
    let inlined_at = |origin: &Origin| origin.inlined.map(|call| assembly.inlined_calls[call]);
    let origins = frames.flat_map(|origin| successors(Some(origin), inlined_at));
    let places: Vec<_> = origins.map(|origin| assembly.places[origin.exp]).collect();

    let span = places.first()?.span;
    let file = source.file_at(span.start);
    let name = file.shown_name();
    let listing = Listing { file_name: name.as_bytes(), source: source.slice(file.span).as_bytes() };
    let mut text = listing.excerpt(span.start - file.span.start, span.end - file.span.start);

    let positions = Positions::new(source);
    for (callee, call) in places.iter().zip(&places[1..]).take(MOST_CALLS) {
        let (name, file) = (source.slice(callee.function), source.file_at(call.span.start).shown_name());
        let Position { line, column } = positions.of(call.span.start);
        text += &format!("  in {name}, reached from {file}:{line}:{column}\n");
    }
    Some(text + if places.len() > MOST_CALLS + 1 { "  ... and so on\n" } else { "" })
}
