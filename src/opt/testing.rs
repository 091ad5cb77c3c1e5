//! Lets a test look at one pass by itself.

use super::{Level, optimise};
use crate::ir;
use crate::syntax::Source;

/// The middle form as text, just before a pass and just after it.
pub struct Change {
    pub before: String,
    pub after: String,
}

pub fn across(pass: &str, text: &str) -> Change {
    across_at(Level::Optimised, pass, text)
}

pub fn across_at(level: Level, pass: &str, text: &str) -> Change {
    let source = Source::new("test.snek".into(), text.into());
    let tree = crate::front_end(&source).unwrap_or_else(|_| panic!("the program has errors"));
    let mut program = level.lower(tree).unwrap_or_else(|_| panic!("the program is too large"));
    let (mut before, mut change) = (String::new(), None);
    optimise(&mut program, level, &mut |name, program| {
        let after = ir::print(program, &source);
        let before = std::mem::replace(&mut before, after.clone());
        if name == pass {
            change = Some(Change { before, after });
        }
    });
    change.expect("there is such a pass")
}

impl Change {
    /// Asserts how often `text` occurs before the pass and after it.
    #[track_caller]
    pub fn counts(&self, text: &str, before: usize, after: usize) -> &Self {
        let found = (self.before.matches(text).count(), self.after.matches(text).count());
        assert_eq!(found, (before, after), "`{text}` in\n{}\nand in\n{}", self.before, self.after);
        self
    }

    /// As [`Change::counts`], from the first loop's header to the last jump back to it.
    #[track_caller]
    pub fn counts_in_loop(&self, text: &str, before: usize, after: usize) -> &Self {
        let first_loop = |code: &str| {
            let code = &code[code.find("loop b").expect("there is a loop") + "loop ".len()..];
            let jump = format!("jump {}", &code[..=code.find('(').unwrap()]);
            code[..code.rfind(&jump).unwrap()].to_owned()
        };
        Change { before: first_loop(&self.before), after: first_loop(&self.after) }.counts(text, before, after);
        self
    }
}
