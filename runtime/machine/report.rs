//! Run-time errors as the user sees them: the message, the source line, and the calls that led there.

use std::fmt::Write;
use std::io::IsTerminal;
use std::iter::successors;

use crate::runtime::abi::fault::Stop;
use crate::runtime::abi::image::{Image, Origin, Site};
use crate::runtime::os::transfer::write_all;

/// How many different calls show at the inner end of a long trace, and how many at the outer end.
const INNER_CALLS: usize = 8;
const OUTER_CALLS: usize = 3;
/// How many characters of a long line show before the place, and how many from it on.
const BEFORE: usize = 60;
const AFTER: usize = 80;

pub const BOTH_SIDES: &str = "  = note: `&&` and `||` always evaluate both sides, and this happened in a right side
  = help: to guard it, write `and` for `&&`, and `or` for `||`
";

/// Writes the error, if `stop` is one, and gives the exit status.
pub fn report(stop: &Stop) -> u8 {
    match stop {
        Stop::Exit(status) => *status,
        Stop::Interrupted => 130,
        Stop::Error { message, trace, help } => {
            let help = help.as_ref().map_or(String::new(), |help| format!("  = help: {help}\n"));
            let pieces = [heading(), message, b"\n", trace.as_bytes(), help.as_bytes()];
            // One write keeps a report together, but a message may be as large as the heap. There is nowhere left to
            // report a failure of this.
            let _ = match message.len() {
                ..0x10000 => write_all(libc::STDERR_FILENO, &pieces.concat()),
                _ => pieces.iter().try_for_each(|piece| write_all(libc::STDERR_FILENO, piece)),
            };
            1
        }
    }
}

/// In the colour of the compiler's own errors, where those have one.
fn heading() -> &'static [u8] {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_colours = || std::io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb");
    if !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || has_colours()) {
        b"\x1b[1;91merror:\x1b[0m "
    } else {
        b"error: "
    }
}

/// The place of the first site, and the calls of the others.
pub fn trace(image: &Image, sites: impl Iterator<Item = &'static Site>) -> String {
    describe(image, sites, Calls::add)
}

/// The same for a stack that has overflowed, of which only the inner end is known. Each call shows once.
pub fn cycle(image: &Image, sites: &[&'static Site]) -> String {
    describe(image, sites.iter().copied(), Calls::add_if_new)
}

/// Inlined calls show as if they had been made.
fn describe(image: &Image, sites: impl Iterator<Item = &'static Site>, add: impl Fn(&mut Calls, Call)) -> String {
    let inlined_at = |origin: &&Origin| origin.caller.checked_sub(1).map(|caller| &image.origins[caller as usize]);
    let mut origins = sites.flat_map(|site| successors(Some(&image.origins[site.origin as usize]), inlined_at));
    let Some(failed) = origins.next() else { return String::new() };

    let (mut calls, mut callee, mut eager) = (Calls::default(), failed, failed.eager == 1);
    for origin in origins {
        add(&mut calls, Call { name: (callee.name_start, callee.name_end), place: origin.start });
        eager |= origin.eager == 1;
        callee = origin;
    }
    let (listing, start) = Listing::around(image, failed.start);
    let mut text = listing.excerpt(start, start + (failed.end - failed.start));
    calls.write(image, &mut text);
    text + if eager { BOTH_SIDES } else { "" }
}

/// A call of one function from one place.
#[derive(Clone, Copy, PartialEq)]
struct Call {
    name: (u32, u32),
    place: u32,
}

#[derive(Default)]
struct Calls {
    /// Each with the number of times that it was made in a row.
    shown: Vec<(Call, usize)>,
    left_out: usize,
    goes_on: bool,
}

impl Calls {
    fn add(&mut self, call: Call) {
        match self.shown.last_mut() {
            Some((last, times)) if *last == call => *times += 1,
            _ => self.shown.push((call, 1)),
        }
        if self.shown.len() > INNER_CALLS + OUTER_CALLS {
            self.left_out += self.shown.remove(INNER_CALLS).1;
        }
    }

    fn add_if_new(&mut self, call: Call) {
        self.goes_on |= self.shown.len() == INNER_CALLS || self.shown.contains(&(call, 1));
        if !self.goes_on {
            self.shown.push((call, 1));
        }
    }

    fn write(&self, image: &Image, text: &mut String) {
        for (position, &(call, times)) in self.shown.iter().enumerate() {
            if position == INNER_CALLS && self.left_out > 0 {
                let _ = writeln!(text, "  ... {} more", self.left_out);
            }
            let name = String::from_utf8_lossy(&image.source[call.name.0 as usize..call.name.1 as usize]);
            let times = if times > 1 { format!(" ({times} times)") } else { String::new() };
            let (listing, offset) = Listing::around(image, call.place);
            let _ = writeln!(text, "  in {name}, reached from {}{times}", listing.place(offset));
        }
        if self.goes_on {
            *text += "  ... and so on\n";
        }
    }
}

struct Place {
    file: String,
    line: usize,
    /// The text of the line before the place.
    before: String,
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.before.chars().count() + 1)
    }
}

/// The text of one file.
#[derive(Clone, Copy)]
pub struct Listing<'a> {
    pub file_name: &'a [u8],
    pub source: &'a [u8],
}

impl Listing<'_> {
    /// The file that an offset of the image's source is in, and the offset from its start.
    fn around(image: &Image, offset: u32) -> (Listing<'static>, u32) {
        let next = image.files.partition_point(|file| file.start <= offset);
        let (file, end) =
            (image.files[next - 1], image.files.get(next).map_or(image.source.len(), |it| it.start as usize));
        let file_name = &image.file_names[file.name_start as usize..file.name_end as usize];
        (Listing { file_name, source: &image.source[file.start as usize..end] }, offset - file.start)
    }

    fn place(self, offset: u32) -> Place {
        let earlier = &self.source[..offset as usize];
        let line_start = memchr::memrchr(b'\n', earlier).map_or(0, |newline| newline + 1);
        Place {
            file: String::from_utf8_lossy(self.file_name).into_owned(),
            line: memchr::memchr_iter(b'\n', earlier).count() + 1,
            before: String::from_utf8_lossy(&earlier[line_start..]).into_owned(),
        }
    }

    /// The line of an expression, with that marked.
    pub fn excerpt(self, start: u32, end: u32) -> String {
        let place = self.place(start);
        let rest = &self.source[start as usize..];
        let rest = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        let marked = String::from_utf8_lossy(&rest[..rest.len().min((end - start) as usize)]);
        let rest = String::from_utf8_lossy(rest);

        let skipped = place.before.chars().count().saturating_sub(BEFORE);
        let before = (if skipped > 0 { "..." } else { "" }).to_owned() + &printable(place.before.chars().skip(skipped));
        let after = printable(rest.chars().take(AFTER)) + if rest.chars().nth(AFTER).is_some() { "..." } else { "" };
        let indent = " ".repeat(columns(&before));
        let marks = "^".repeat(columns(&printable(marked.chars().take(AFTER))).max(1));
        let (line, gutter) = (place.line, " ".repeat(place.line.to_string().len()));
        format!("{gutter}--> {place}\n{gutter} |\n{line} | {before}{after}\n{gutter} | {indent}{marks}\n")
    }
}

/// Source text that cannot steer a terminal.
fn printable(characters: impl Iterator<Item = char>) -> String {
    let safe = characters.map(|c| if c.is_control() && c != '\t' { char::REPLACEMENT_CHARACTER } else { c });
    safe.collect::<String>().replace('\t', "    ")
}

fn columns(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}
