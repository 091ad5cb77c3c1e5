//! Variations on the shapes of code that each optimisation looks for, which chance alone would seldom write.
//!
//! `idioms.txt` has one expression in each paragraph, after a line of comment. In it:
//!
//! | This | Becomes |
//! |---|---|
//! | `{a ~ b}` | `a` or `b` |
//! | `{a ~ b ? c ~ d}` | the same; or by a slip `c` or `d`, which may end in an error |
//! | `@small`, `@count`, … | a generated expression; see [`Generator::hole`] |

use super::Generator;
use super::range::Range;
use super::types::Type;

const IDIOMS: &str = include_str!("idioms.txt");
/// About how often an idiom runs one of its holes.
const ROUNDS: usize = 12;

impl Generator {
    pub fn idiom(&mut self) -> String {
        let paragraph = self.pick(&IDIOMS.split("\n\n").collect::<Vec<_>>());
        let (_comment, template) = paragraph.split_once('\n').expect("an idiom has a comment");
        self.size = self.size.saturating_sub(8);
        self.steps += 20 * ROUNDS * self.repeats;
        format!("print(\n{}\n);\n", self.repeated(ROUNDS, |this| this.shallow(|this| this.expand(template.trim()))))
    }

    fn expand(&mut self, template: &str) -> String {
        let Some(start) = template.find(['{', '@']) else { return template.to_owned() };
        let (before, rest) = (&template[..start], &template[start + 1..]);
        let (filling, after) = if template[start..].starts_with('@') {
            let (name, after) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
            (self.hole(name), after)
        } else {
            let inside = split_outside_braces(rest, '}')[0];
            let groups = split_outside_braces(inside, '?');
            let group = if groups.len() > 1 && self.slips(3) { groups[1] } else { groups[0] };
            let chosen = self.pick(&split_outside_braces(group, '~'));
            (self.expand(chosen.trim()), &rest[inside.len() + 1..])
        };
        format!("{before}{filling}{}", self.expand(after))
    }

    fn hole(&mut self, name: &str) -> String {
        match name {
            "small" => self.number_in(Range::new(-100, 100)),
            "count" => self.number_in(Range::between(0, ROUNDS)),
            "boolean" => self.value(&Type::Boolean),
            "text" => self.piece(),
            "sequence" => format!("left({}, {ROUNDS})", self.sequence().0.code),
            "any" => self.value(&Type::Any),
            "effect" => self.effect(),
            "digits" => (0..self.pick(&[16, 97, 98, 120])).map(|_| format!("{}, ", self.random.u8(..10))).collect(),
            _ => panic!("there is no hole @{name}"),
        }
    }
}

fn split_outside_braces(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |character: char| {
        let is_outside = depth == 0;
        depth += i32::from(character == '{') - i32::from(character == '}');
        is_outside && character == separator
    };
    text.split(is_separator).collect()
}
