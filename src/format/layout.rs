//! Chooses where lines end, as in Oppen's "Prettyprinting": a group stays on its line if it fits, and otherwise each of
//! its own breaks starts a new one.
//!
//! A layout is a flat list, which is measured as it is built and rendered in one pass. So nothing recurses, and nothing
//! is measured twice, however deep the groups are.

use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;
/// Deeper code is indented no further, or the text would grow with the square of its depth.
const DEEPEST_INDENT: usize = 80;

/// A place where a line may end.
#[derive(Clone, Copy, PartialEq)]
pub enum Break {
    /// Nothing, if its group fits.
    Tight,
    /// A blank, if its group fits.
    Spaced,
    /// A blank, if what comes before the next break fits.
    Filling,
    /// Where the author ended a row of a list. Once a row has overflowed, the later ones are filled anew.
    EndOfRow,
    Always,
}

enum Item<'a> {
    Text(&'a str),
    /// It takes no room, since no break would make it fit.
    Comment(&'a str),
    Space,
    /// Written only if its group is broken.
    LastComma,
    Break {
        kind: Break,
        blank_line: bool,
    },
    Indent(isize),
    Open {
        close: usize,
        must_break: bool,
    },
    Close,
}

#[derive(Default)]
pub struct Layout<'a> {
    items: Vec<Item<'a>>,
    /// The column at which each item would start if all were on one line.
    columns: Vec<usize>,
    width: usize,
    /// The start of each group that is open, and whether it must break.
    open: Vec<(usize, bool)>,
}

impl<'a> Layout<'a> {
    fn push(&mut self, item: Item<'a>, width: usize) {
        self.items.push(item);
        self.columns.push(self.width);
        self.width += width;
    }

    /// Of a text of several lines, only the first and the last share a line with anything else.
    pub fn text(&mut self, text: &'a str) {
        let mut lines = text.split('\n');
        let width = lines.next().into_iter().chain(lines.next_back()).map(str::width).sum();
        self.push(Item::Text(text), width);
    }

    pub fn comment(&mut self, text: &'a str) {
        self.push(Item::Comment(text), 0);
    }

    pub fn space(&mut self) {
        self.push(Item::Space, 1);
    }

    pub fn last_comma(&mut self) {
        self.push(Item::LastComma, 0);
    }

    pub fn add_break(&mut self, kind: Break, blank_line: bool) {
        if kind == Break::Always {
            self.break_group();
        }
        self.push(Item::Break { kind, blank_line }, usize::from(kind != Break::Tight));
    }

    pub fn indent(&mut self, columns: isize) {
        self.push(Item::Indent(columns), 0);
    }

    pub fn open(&mut self) {
        self.open.push((self.items.len(), false));
        self.push(Item::Close, 0);
    }

    /// Breaks the innermost open group, and so those around it, whether it fits or not.
    pub fn break_group(&mut self) {
        if let Some((_, must_break)) = self.open.last_mut() {
            *must_break = true;
        }
    }

    pub fn close(&mut self) {
        let (start, must_break) = self.open.pop().expect("a group is open");
        self.items[start] = Item::Open { close: self.items.len(), must_break };
        self.push(Item::Close, 0);
        if must_break {
            self.break_group();
        }
    }

    /// For each item, the column of the first break after it: what lies between has to fit along with it.
    fn reaches(&self) -> Vec<usize> {
        let (mut reaches, mut reach) = (vec![0; self.items.len()], self.width);
        for (index, item) in self.items.iter().enumerate().rev() {
            reaches[index] = reach;
            match item {
                Item::Break { .. } => reach = self.columns[index],
                Item::LastComma => reach += 1,
                _ => {}
            }
        }
        reaches
    }

    pub fn render(&self) -> String {
        let reaches = self.reaches();
        let mut page = Page::default();
        // Where the outermost group that fits ends.
        let mut unbroken_until = 0;
        let mut has_overflowed = false;
        for (index, item) in self.items.iter().enumerate() {
            let is_broken = index >= unbroken_until;
            let fits_through = |last: usize| page.column + reaches[last] - self.columns[index] <= WIDTH;
            match *item {
                Item::Text(text) => page.write(text),
                Item::Comment(text) => {
                    page.space();
                    page.write(text);
                }
                Item::Space => page.space(),
                Item::LastComma if is_broken => {
                    page.write(",");
                    has_overflowed = false;
                }
                Item::Break { kind: Break::Filling, .. } if fits_through(index) => page.space(),
                Item::Break { kind: Break::EndOfRow, blank_line: false } if has_overflowed && fits_through(index) => {
                    page.space()
                }
                Item::Break { kind, blank_line } if is_broken => {
                    page.new_line(blank_line);
                    has_overflowed |= kind == Break::Filling;
                }
                Item::Break { kind, .. } if kind != Break::Tight => page.space(),
                Item::Indent(columns) => page.indent = page.indent.strict_add_signed(columns),
                Item::Open { close, must_break: false } if is_broken && fits_through(close) => unbroken_until = close,
                Item::LastComma | Item::Break { .. } | Item::Open { .. } | Item::Close => {}
            }
        }
        page.text + "\n"
    }
}

#[derive(Default)]
struct Page {
    text: String,
    indent: usize,
    column: usize,
    /// Blanks are written only once something follows them.
    blanks: usize,
}

impl Page {
    fn write(&mut self, text: &str) {
        self.text.extend(std::iter::repeat_n(' ', std::mem::take(&mut self.blanks)));
        self.text.push_str(text);
        self.column = text.rsplit_once('\n').map_or_else(|| self.column + text.width(), |(_, last)| last.width());
    }

    fn space(&mut self) {
        if self.column > 0 && self.blanks == 0 {
            (self.blanks, self.column) = (1, self.column + 1);
        }
    }

    fn new_line(&mut self, blank_line: bool) {
        if !self.text.is_empty() {
            self.text.push_str(if blank_line { "\n\n" } else { "\n" });
        }
        self.blanks = self.indent.min(DEEPEST_INDENT);
        self.column = self.blanks;
    }
}
