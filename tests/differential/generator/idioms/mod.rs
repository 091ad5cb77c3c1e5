//! Variations on the shapes of code that each optimisation looks for, which chance alone would seldom write.
//!
//! Each paragraph of the files here is a line of comment, any definitions, and an expression. In them:
//!
//! | This | Becomes |
//! |---|---|
//! | `{a ~ b}` | `a` or `b`; braces with no ` ~ ` or ` ? ` in them stand for themselves |
//! | `{a ~ b ? c ~ d}` | the same; or by a slip `c` or `d`, which may end in an error |
//! | `@name` | what a line `@name = …` says, chosen anew each time; or else a [generated](Generator::hole) expression |
//! | `$name` | what a line `$name = …` says, the same each time |
//!
//! A definition goes on in lines that start with a blank. A paragraph with no expression defines for the whole file.

use std::sync::LazyLock;

use super::range::Range;
use super::types::Type;
use super::{Generator, INPUT_FILE, SCRATCH_FILE};

/// About how often an idiom runs one of its holes.
const ROUNDS: usize = 12;

macro_rules! idioms {
    ($file:literal) => {{
        static IDIOMS: LazyLock<Vec<Idiom>> = LazyLock::new(|| parse(include_str!($file)));
        &IDIOMS[..]
    }};
}

#[derive(Default)]
struct Idiom {
    /// Each name has its `@` or `$`. A later one hides an earlier one.
    definitions: Vec<(&'static str, String)>,
    expression: String,
}

fn parse(file: &'static str) -> Vec<Idiom> {
    let (mut idioms, mut shared) = (Vec::new(), Vec::new());
    for paragraph in file.split("\n\n") {
        let mut idiom = Idiom { definitions: shared.clone(), ..Idiom::default() };
        for line in paragraph.lines().skip(1) {
            let definition =
                line.split_once(" = ").filter(|(name, _)| name.starts_with(['@', '$']) && !name.contains(' '));
            match (definition, idiom.definitions.last_mut()) {
                (Some((name, text)), _) => idiom.definitions.push((name, text.into())),
                (None, Some((_, text))) if line.starts_with(' ') && idiom.expression.is_empty() => {
                    text.extend([" ", line.trim_start()]);
                }
                _ => idiom.expression.extend([line.trim_start(), "\n"]),
            }
        }
        if idiom.expression.is_empty() { shared = idiom.definitions } else { idioms.push(idiom) }
    }
    idioms
}

/// One use of an idiom.
struct Expansion<'a> {
    idiom: &'a Idiom,
    /// What each `$name` has become.
    chosen: Vec<(String, String)>,
}

impl Generator {
    pub fn idiom(&mut self) -> String {
        let uses = self.uses;
        let idioms = one_of! { self;
            10 => idioms!("core.txt"),
            8 if uses.assignment => idioms!("loops.txt"),
            5 if uses.assignment => idioms!("places.txt"),
            6 if uses.assignment => idioms!("text.txt"),
            9 if uses.assignment && uses.growth => idioms!("growth.txt"),
            12 if uses.assignment && uses.tables => idioms!("tables.txt"),
        };
        self.size = self.size.saturating_sub(8);
        self.steps += 20 * ROUNDS * self.repeats;
        format!("print(\n{}\n);\n", self.one_idiom_of(idioms))
    }

    /// An expression that is likely to fail.
    pub fn mistake(&mut self) -> String {
        format!("({})", self.one_idiom_of(idioms!("mistakes.txt")))
    }

    fn one_idiom_of(&mut self, idioms: &[Idiom]) -> String {
        let uses = self.uses;
        let suits = |idiom: &&Idiom| {
            let text = &idiom.expression;
            (uses.growth || !text.contains("push(")) && (uses.tables || !text.contains("{}"))
        };
        let idiom = self.pick(&idioms.iter().filter(suits).collect::<Vec<_>>());
        let expand =
            |this: &mut Self| this.expand(idiom.expression.trim(), &mut Expansion { idiom, chosen: Vec::new() });
        self.without_jumps(|this| this.repeated(ROUNDS, |this| this.shallow(expand)))
    }

    fn expand(&mut self, mut template: &str, expansion: &mut Expansion<'_>) -> String {
        let mut code = String::new();
        while let Some(start) = template.find(['{', '@', '$']) {
            code += &template[..start];
            let rest = &template[start + 1..];
            let (filling, length) = if template[start..].starts_with('{') {
                let inside = split_outside_braces(rest, "}")[0];
                (self.choice(inside, expansion), inside.len() + 1)
            } else {
                let length = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
                (self.named(&template[start..=start + length], expansion), length)
            };
            code += &filling;
            template = &rest[length..];
        }
        code + template
    }

    fn choice(&mut self, inside: &str, expansion: &mut Expansion<'_>) -> String {
        let groups = split_outside_braces(inside, " ? ");
        let group = if groups.len() > 1 && self.slips(4) { groups[1] } else { groups[0] };
        let options = split_outside_braces(group, " ~ ");
        if groups.len() == 1 && options.len() == 1 {
            return format!("{{{}}}", self.expand(inside, expansion));
        }
        let chosen = self.pick(&options);
        self.expand(chosen.trim(), expansion)
    }

    fn named(&mut self, name: &str, expansion: &mut Expansion<'_>) -> String {
        if let Some((_, code)) = expansion.chosen.iter().find(|(chosen, _)| chosen == name) {
            return code.clone();
        }
        let Some((_, template)) = expansion.idiom.definitions.iter().rfind(|(defined, _)| *defined == name) else {
            return self.hole(name);
        };
        let code = self.expand(template, expansion);
        if name.starts_with('$') {
            expansion.chosen.push((name.into(), code.clone()));
        }
        code
    }

    fn hole(&mut self, name: &str) -> String {
        match name {
            "@small" => self.number_in(Range::new(-100, 100)),
            "@number" => self.number_in(Range::ALL),
            "@count" => self.number_in(Range::between(0, ROUNDS)),
            "@boolean" => self.value(&Type::Boolean),
            "@text" => self.piece(),
            "@prose" => {
                let length = self.length_around_a_vector();
                format!("\"{}\"", self.letters(length))
            }
            "@sequence" => format!("left({}, {ROUNDS})", self.sequence().0.code),
            "@any" => self.value(&Type::Any),
            "@effect" => self.effect(),
            "@digits" => (0..self.pick(&[16, 97, 98, 120])).map(|_| format!("{}, ", self.random.u8(..10))).collect(),
            "@scratch" => format!("\"{SCRATCH_FILE}\""),
            "@input" => format!("\"{INPUT_FILE}\""),
            _ => panic!("there is no hole {name}"),
        }
    }
}

fn split_outside_braces<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (position, byte) in text.bytes().enumerate() {
        if depth == 0 && position >= start && text.as_bytes()[position..].starts_with(separator.as_bytes()) {
            parts.push(&text[start..position]);
            start = position + separator.len();
        }
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        if depth < 0 {
            break;
        }
    }
    parts.push(&text[start..]);
    parts
}
