//! An operation that fails whenever it runs, such as `1 + true` or `"abc"[3]`.
//!
//! It goes only by what a reader sees too: literals, the results of operators and library functions, and `let`. Of
//! parameters, elements and calls it assumes nothing, nor of a variable behind an `if` that may be there to guard its use.
//! So it misses much, but is never wrong.

use crate::ids::Table;
use crate::runtime::abi::library::{Accepts, Builtin, Returns};
use crate::runtime::abi::tags::Tags;
use crate::syntax::limits::NUMBERS;
use crate::syntax::tree::{Checked, Exp, ExpId, Pattern, Prim, VarId};
use crate::syntax::{Diagnostic, Source};

pub fn find(_: &Source, tree: &Checked) -> Vec<Diagnostic> {
    let mut values: Table<VarId, _> = Table::filled(tree.variables.len(), None);
    for exp in tree.exps.values() {
        if let Exp::Let(bindings, _) = exp {
            for &(pattern, value) in bindings {
                if let Pattern::Name(variable) = tree.patterns[pattern] {
                    values[variable] = Some(value);
                }
            }
        }
    }
    for exp in tree.exps.values() {
        if let Exp::Assign(variable, _) = *exp {
            values[variable] = None;
        }
    }

    let guards = innermost_guards(tree, &values);
    let mut warnings = Vec::new();
    let mut known = Table::<ExpId, Known>::filled(tree.exps.len(), Tags::ANY.into());
    for (id, exp) in tree.exps.iter() {
        let value = match *exp {
            Exp::Num(number) => Known { number: Some(number), ..Tags::NUMBER.into() },
            Exp::Bool(_) => Tags::BOOLEAN.into(),
            Exp::Char(_) => Tags::CHAR.into(),
            Exp::Var(variable) => {
                let unguarded = values[variable].filter(|&value| guards[id].is_none_or(|condition| condition < value));
                unguarded.map_or(Tags::ANY.into(), |value| known[value])
            }
            Exp::Call(..) => Tags::ANY.into(),
            Exp::Let(_, last) | Exp::Def(_, last) | Exp::Seq(_, last) => known[last],
            Exp::If { condition, then, otherwise } => {
                let operation = Operation { tree, known: &known, id, operands: &[condition] };
                warnings.extend(operation.expect(0, Tags::BOOLEAN, "if expected a boolean").err().map(|it| *it));
                (known[then].tags | known[otherwise].tags).into()
            }
            // One mistake gets one warning: what waits for a failed operand never runs.
            Exp::Prim(_, ref operands) if operands.iter().any(|&it| known[it].tags == Tags::NONE) => Tags::NONE.into(),
            Exp::Prim(prim, ref operands) => {
                Operation { tree, known: &known, id, operands }.apply(prim).unwrap_or_else(|warning| {
                    warnings.push(*warning);
                    Tags::NONE.into()
                })
            }
            _ => Tags::ANY.into(),
        };
        known[id] = value;
    }
    warnings
}

/// For each expression, the nearest condition around it that may depend on a `let`.
///
/// An expression's id follows those of its parts, so the arms of an `if` lie between its condition and itself.
fn innermost_guards(tree: &Checked, values: &Table<VarId, Option<ExpId>>) -> Table<ExpId, Option<ExpId>> {
    let mut may_depend = Table::<ExpId, bool>::default();
    for exp in tree.exps.values() {
        may_depend.push(match exp {
            Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) => false,
            &Exp::Var(variable) => values[variable].is_some(),
            Exp::Prim(_, operands) => operands.iter().any(|&operand| may_depend[operand]),
            _ => true,
        });
    }
    let mut guards: Table<ExpId, Option<ExpId>> = Table::filled(tree.exps.len(), None);
    let mut open: Vec<ExpId> = Vec::new();
    for (id, exp) in tree.exps.iter().rev() {
        open.pop_if(|condition| *condition == id);
        guards[id] = open.last().copied();
        match *exp {
            Exp::If { condition, .. } if may_depend[condition] => open.push(condition),
            _ => {}
        }
    }
    guards
}

/// What is sure about the value of an expression. With no tags, it never has one.
#[derive(Clone, Copy)]
struct Known {
    tags: Tags,
    number: Option<i64>,
    /// A container never changes its length.
    length: Option<usize>,
}

impl From<Tags> for Known {
    fn from(tags: Tags) -> Known {
        Known { tags, number: None, length: None }
    }
}

type Outcome<T = ()> = Result<T, Box<Diagnostic>>;

struct Operation<'a> {
    tree: &'a Checked,
    known: &'a Table<ExpId, Known>,
    id: ExpId,
    operands: &'a [ExpId],
}

impl Operation<'_> {
    fn apply(&self, prim: Prim) -> Outcome<Known> {
        use Prim::*;
        Ok(match prim {
            Plus => self.plus()?,
            Minus | Times | Divide | Remainder | Add1 | Sub1 => self.arithmetic(prim)?,
            Less | LessOrEqual | Greater | GreaterOrEqual => self.comparison()?,
            And | Or | Not => {
                self.expect_all(Tags::BOOLEAN, "logic expected a boolean")?;
                Tags::BOOLEAN.into()
            }
            Equal | NotEqual | IsNum | IsBool | IsChar | IsString | IsArray => Tags::BOOLEAN.into(),
            Length => {
                self.expect(0, Tags::SEQUENCE, "length called on non-string/non-array")?;
                Known { number: self.operand(0).length.map(|length| length as i64), ..Tags::NUMBER.into() }
            }
            MakeArray => Known { length: Some(self.operands.len()), ..Tags::ARRAY.into() },
            MakeString(string) => Known { length: Some(self.tree.strings[string].len()), ..Tags::STRING.into() },
            HeapGet => Known::from(if self.indexing(1)? == Tags::STRING { Tags::CHAR } else { Tags::ANY }),
            Range => self.indexing(2)?.into(),
            HeapSet => {
                if self.indexing(1)? == Tags::STRING {
                    self.expect(2, Tags::CHAR, "attempted to set string index as nonchar")?;
                }
                self.operand(0)
            }
            Library(builtin) => self.library(builtin)?,
            Recall(_) => Tags::ANY.into(),
            _ => Tags::ANY.into(),
        })
    }

    fn plus(&self) -> Outcome<Known> {
        let both = |tags| self.operand(0).tags.overlaps(tags) && self.operand(1).tags.overlaps(tags);
        let either = |tags| self.operand(0).tags.within(tags) || self.operand(1).tags.within(tags);
        let hint = match (both(Tags::NUMBER), both(Tags::TEXT)) {
            (true, true) => return Ok((Tags::NUMBER | Tags::STRING).into()),
            (true, false) => return self.arithmetic(Prim::Plus),
            (false, true) => return Ok(Tags::STRING.into()),
            _ if either(Tags::TEXT) => "`+` joins only text to text; `to_string(v)` makes text of any value",
            _ if either(Tags::ARRAY) => "`concat(a, b)` joins two arrays",
            _ => "`+` adds two numbers, or joins two texts",
        };
        Err(self.describe(1, self.describe(0, self.fails(ARITHMETIC))).hint(hint).into())
    }

    fn arithmetic(&self, prim: Prim) -> Outcome<Known> {
        self.expect_all(Tags::NUMBER, ARITHMETIC)?;
        let right = if self.operands.len() == 1 { Some(1) } else { self.operand(1).number };
        if matches!(prim, Prim::Divide | Prim::Remainder) && right == Some(0) {
            return Err(self.describe(1, self.fails("division by zero")).into());
        }
        let (Some(left), Some(right)) = (self.operand(0).number, right) else { return Ok(Tags::NUMBER.into()) };
        let number = match prim {
            Prim::Plus | Prim::Add1 => left + right,
            Prim::Minus | Prim::Sub1 => left - right,
            Prim::Times => left.saturating_mul(right),
            Prim::Divide => left / right,
            _ => left % right,
        };
        match NUMBERS.contains(&number) {
            true => Ok(Known { number: Some(number), ..Tags::NUMBER.into() }),
            false => Err(self.fails("overflow").label("the result does not fit into 63 bits").into()),
        }
    }

    fn comparison(&self) -> Outcome<Known> {
        let Err(warning) = self.expect_all(Tags::NUMBER, "comparison expected a number") else {
            return Ok(Tags::BOOLEAN.into());
        };
        Err(Box::new(match self.operand(0).tags {
            Tags::BOOLEAN => warning.hint("comparisons do not chain; write `a < b && b < c`"),
            _ => warning.hint("`compare(s, t)` orders texts, and `ord(c)` is the code of a char"),
        }))
    }

    /// Checks a container and its one or two indices, in the language's order, and gives the container's tags.
    fn indexing(&self, last: usize) -> Outcome<Tags> {
        self.expect(0, Tags::SEQUENCE, "indexed into non-string/non-array")?;
        (1..=last).try_for_each(|index| self.expect(index, Tags::NUMBER, "index not a number"))?;
        let out_of_bounds = |index, hint: &str| self.describe(index, self.fails("index out of bounds")).hint(hint);
        match (self.operand(1).number, self.operand(last).number, self.operand(0).length) {
            (Some(..0), _, _) => Err(out_of_bounds(1, "the last element of `c` is `c[length(c) - 1]`").into()),
            (Some(start), Some(end), _) if start > end => {
                let warning = self.fails("range based indexing must be non-decreasing");
                Err(self.describe(2, self.describe(1, warning)).into())
            }
            (Some(_), Some(end), Some(length)) if end >= length as i64 => {
                let included = if last == 2 { ", and a range includes its end" } else { "" };
                Err(out_of_bounds(last, &format!("the length is {length}; positions count from 0{included}")).into())
            }
            _ => Ok(self.operand(0).tags & Tags::SEQUENCE),
        }
    }

    fn library(&self, builtin: Builtin) -> Outcome<Known> {
        let signature = builtin.signature();
        for (index, &(_, accepts)) in signature.parameters.iter().enumerate() {
            let Known { tags, number, .. } = self.operand(index);
            let in_range = number.is_none_or(|number| match accepts {
                Accepts::Count => number >= 0,
                Accepts::Byte => u8::try_from(number).is_ok(),
                _ => true,
            });
            if !tags.overlaps(accepts.tags()) || !in_range {
                let phrase = format!("{} expected {}", signature.name, accepts.description());
                return Err(self.describe(index, self.fails(&phrase)).into());
            }
        }
        Ok(match signature.returns {
            Returns::Plain(tags) => tags.into(),
            Returns::Between(..) | Returns::Position => Tags::NUMBER.into(),
            Returns::Repeated => Tags::STRING.into(),
            Returns::LikeText => (self.operand(0).tags & Tags::TEXT).into(),
            Returns::Elements => (self.operand(0).tags & Tags::SEQUENCE).into(),
            Returns::ArrayOf(_) => Tags::ARRAY.into(),
            Returns::Filled => Known { length: self.operand(0).number.map(|n| n as usize), ..Tags::ARRAY.into() },
            Returns::First => self.operand(0),
            Returns::Never => Tags::NONE.into(),
            _ => Tags::ANY.into(),
        })
    }

    fn operand(&self, index: usize) -> Known {
        self.known[self.operands[index]]
    }

    fn expect(&self, index: usize, allowed: Tags, phrase: &str) -> Outcome {
        let tags = self.operand(index).tags;
        if tags == Tags::NONE || tags.overlaps(allowed) {
            return Ok(());
        }
        Err(self.describe(index, self.fails(phrase)).into())
    }

    fn expect_all(&self, allowed: Tags, phrase: &str) -> Outcome {
        (0..self.operands.len()).try_for_each(|index| self.expect(index, allowed, phrase))
    }

    fn fails(&self, phrase: &str) -> Diagnostic {
        Diagnostic::warning(format!("this will fail when it runs: {phrase}"), self.tree.spans[self.id])
    }

    /// Marks an operand with what is known of it.
    fn describe(&self, index: usize, warning: Diagnostic) -> Diagnostic {
        const KINDS: [(Tags, &str); 5] = [
            (Tags::NUMBER, "a number"),
            (Tags::STRING, "a string"),
            (Tags::CHAR, "a char"),
            (Tags::ARRAY, "an array"),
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

const ARITHMETIC: &str = "arithmetic expected a number";
