//! One operation, what is sure about its operands, and the words for its failure.

use crate::ids::Table;
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Checked, ExpId};

/// What is sure about the value of an expression. With no tags, it never has one.
#[derive(Clone, Copy)]
pub struct Known {
    pub tags: Tags,
    pub number: Option<i64>,
    pub length: Option<usize>,
}

impl Known {
    pub const ANY: Known = Known { tags: Tags::ANY, number: None, length: None };

    /// What stays true once other code can reach the value.
    pub fn shared(self, powers: Powers) -> Known {
        Known { length: self.length.filter(|_| self.tags == Tags::STRING || !powers.resizes), ..self }
    }
}

impl From<Tags> for Known {
    fn from(tags: Tags) -> Known {
        Known { tags, ..Known::ANY }
    }
}

/// What the program may do somewhere.
#[derive(Clone, Copy)]
pub struct Powers {
    pub resizes: bool,
    pub has_tables: bool,
}

pub type Outcome<T = Known> = Result<T, Box<Diagnostic>>;

pub struct Operation<'a> {
    pub tree: &'a Checked,
    pub known: &'a Table<ExpId, Known>,
    pub powers: Powers,
    pub id: ExpId,
    pub operands: &'a [ExpId],
}

impl Operation<'_> {
    pub fn operand(&self, index: usize) -> Known {
        self.known[self.operands[index]]
    }

    pub fn expect(&self, index: usize, allowed: Tags, fault: Fault) -> Outcome<()> {
        let tags = self.operand(index).tags;
        if tags == Tags::NONE || tags.overlaps(allowed) { Ok(()) } else { Err(self.blame(index, fault).into()) }
    }

    pub fn expect_all(&self, allowed: Tags, fault: Fault) -> Outcome<()> {
        (0..self.operands.len()).try_for_each(|index| self.expect(index, allowed, fault))
    }

    pub fn fails(&self, phrase: &str) -> Diagnostic {
        Diagnostic::warning(format!("this will fail when it runs: {phrase}"), self.tree.spans[self.id])
    }

    pub fn blame(&self, index: usize, fault: Fault) -> Diagnostic {
        self.describe(index, self.fails(&fault.phrase()))
    }

    /// Marks an operand with what is known of it.
    pub fn describe(&self, index: usize, warning: Diagnostic) -> Diagnostic {
        const KINDS: [(Tags, &str); 6] = [
            (Tags::NUMBER, "a number"),
            (Tags::STRING, "a string"),
            (Tags::CHAR, "a char"),
            (Tags::ARRAY, "an array"),
            (Tags::TABLE, "a table"),
            (Tags::BOOLEAN, "a boolean"),
        ];
        let operand = self.operand(index);
        let kinds: Vec<_> =
            KINDS.iter().filter(|(tags, _)| tags.overlaps(operand.tags)).map(|&(_, name)| name).collect();
        let text = match operand.number {
            _ if operand.tags == Tags::ANY => return warning,
            Some(number) => format!("this is the number {number}"),
            None => format!("this is {}", kinds.join(" or ")),
        };
        warning.related(self.tree.spans[self.operands[index]], text)
    }
}
