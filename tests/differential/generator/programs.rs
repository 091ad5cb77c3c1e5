//! Whole programs, of one file or of several.

use super::types::Type;
use super::{FILE_MARK, Generator};

/// The compiler cannot know this value, so it hides constants.
const PRELUDE: &str = "let zero = length(args()) in\n";

impl Generator {
    pub fn one_file(&mut self) -> String {
        // Kernels have many kinds, and cost little to compile.
        let code = one_of! { self;
            12 => self.statements_down_to(0) + &self.ending(),
            1 => (0..3).map(|_| self.kernel()).collect::<String>() + "0",
        };
        // Variables outside every function are compiled differently from those inside one.
        one_of! { self;
            2 => format!("{PRELUDE}{code}"),
            1 => format!("{PRELUDE}def main(): (\n{code}\n) in\nmain()"),
        }
    }

    /// Each file imports all the earlier ones, so that names are in scope just as if they were one.
    pub fn several_files(&mut self) -> String {
        let (mut imports, mut imported) = (String::new(), String::new());
        for part in 0..self.random.usize(1..4) {
            let (start, code) =
                (if part == 0 { PRELUDE } else { &imports }, self.statements_down_to(self.size * 2 / 3));
            imported += &format!("{FILE_MARK}part{part}.snek\n{start}{code}let _last = 0 in\nprint(\"not run\")\n");
            imports += &format!("import \"{}part{part}.snek\" in\n", self.pick(&["", "", "./"]));
        }
        format!("{imports}{}{}\n{imported}", self.statements_down_to(0), self.ending())
    }

    fn statements_down_to(&mut self, size: usize) -> String {
        let mut statements = String::new();
        while self.size > size {
            statements += &self.statement();
        }
        statements
    }

    /// An error hides nothing when it comes last, so here a program may try anything.
    fn ending(&mut self) -> String {
        let observations = self.observe_since(0);
        let last = if self.slips(3) { self.mistake() } else { self.value(&Type::Any) };
        observations + &last + self.pick(&["", "", "", ";"])
    }
}
