//! Appends to a string that may or may not be shared.
//!
//! An append in place is right only if nothing else can see the old string. So these programs hand the string to
//! someone else by every way there is, append to it, and then look at what the other has.

use super::Generator;
use super::range::Range;
use super::scope::Typed;
use super::types::{LONG_STRING, Type};

impl Generator {
    /// Short and long strings grow by different means, and one that is nearly long changes from one to the other.
    fn accumulator(&mut self) -> Type {
        Type::String(self.pick(&[3, LONG_STRING - 2]))
    }

    /// A loop with an accumulator `$s`, and a second string `$old` and an array `$log` that may come to share it.
    pub fn append_loop(&mut self) -> String {
        let names = ["grow", "s", "old", "log", "n"].map(|stem| (format!("${stem}"), self.scope.fresh(stem)));
        let [_, s, _, _, n] = names.clone().map(|(_, name)| name);
        let (rounds, kind) = (self.rounds().min(40), self.accumulator());
        let (start, other) = (self.value(&kind), self.fresh_string(0));
        let round = self.repeated(rounds, |this| {
            this.scope.bind(&n, Type::Number(Range::between(1, rounds)));
            if this.one_in(3) {
                this.scope.bind(&s, kind.clone());
            }
            let round = this.append_round();
            let when = this.pick(&["$n % 2 == 0", "$n % 3 == 1", "$n == 2", "length($s) % 4 == 0"]);
            if this.one_in(3) { round } else { format!("if {when}: ({round}) else: ({})", this.append_round()) }
        });
        let last =
            self.pick(&["$s", "(print($old); $s)", "(print([$s == $old, $old]); $s + '$')", "(print($s); $old + $s)"]);
        let definition = format!("def $grow($s, $old, $log, $n): if $n == 0: {last} else: (\n{round}\n) in\n");
        let call = format!("$grow({start}, {other}, $log, {})", self.constant(rounds as i128).code);
        let result = self.bind(Typed { code: call, kind });
        let code = format!("let $log = [\"\", \"\", \"\"] in\n{definition}{result}print($log);\n");
        names.iter().fold(code, |code, (hole, name)| code.replace(hole, name))
    }

    fn append_round(&mut self) -> String {
        let (alias, piece) = (self.alias("$s"), self.piece());
        let longer = self.appended("$s");
        let again = |s: &str, old: &str| format!("$grow({s}, {old}, $log, $n - 1)");
        one_of! { self;
            8 => again(&longer, "$old"),
            2 => again(&longer, &alias),
            2 => again(&format!("{alias} + {piece}"), "$old"),
            2 => format!("let t = {longer} in {}", again("t", "t")),
            2 => format!("let t = {alias}, u = {longer} in {}", again("u", "t")),
            2 => format!("$log[$n % 3] := {alias}; {}", again(&longer, "$old")),
            2 => again(&format!("($log[0] := {longer})[0]"), "$old"),
            1 => format!("$log[1] := $log[1] + {piece}; {}", again(&longer, "$log[1]")),
            2 => format!("let t = {longer} in print([length($s), t == $s]); {}", again("t", "$old")),
            1 => format!("let t = {longer} in t[0] := '!'; write({alias}[0]); {}", again("t", "$old")),
            2 => format!("let t = {} in print(right($s, 9)); t", again(&longer, "$old")),
            1 => format!("{} + {piece}", again(&alias, "$old")),
            1 => again(&longer, &format!("$s + {piece}")),
            1 => again("$s + right($s, 3) + $s[length($s) - 1]", "$old"),
            1 => again("(if length($s) < 600: $s + $s else: $s)", "$old"),
            1 => again(&format!("(if length($old) > {LONG_STRING}: $old else: $s) + {piece}"), "$s"),
            1 => again(&format!("$s + {piece} + ($s[0] := '#')[0]"), "$old"),
            1 => format!("def peek(): length($s) in let t = {longer} in write(peek()); {}", again("t", "$old")),
            2 => format!("def add(a, b): a + b in {}", again(&format!("add($s, {piece})"), self.pick(&["$old", "$s"]))),
            1 => format!("def both(a, b): let t = a + {piece} in {} in both($s, {alias})", again("t", "b")),
        }
    }

    /// Appends without a loop. Every string stays in scope, but not all are used again.
    pub fn append_chain(&mut self) -> String {
        let kind = self.accumulator();
        let mut previous = self.value(&kind);
        let mut code = String::new();
        for _ in 0..self.random.usize(2..6) {
            let name = self.scope.fresh("s");
            code += &format!("let {name} = {} in\n", self.appended(&previous));
            if self.one_in(2) {
                let alias = self.alias(&name);
                code += &self.bind(Typed { code: alias, kind: kind.clone() });
            }
            previous = name;
        }
        // The text has one last use of the string, but a function or a loop may run that more than once.
        let last = one_of! { self;
            1 => format!("({previous} + '+')"),
            1 => format!("(def more(): {previous} + '+' in print(more()); more())"),
            1 => format!("(def more(n): let t = {previous} + '+' in if n == 0: t else: more(n - 1) in more(2))"),
        };
        code + &self.bind(Typed { code: last, kind })
    }

    /// An expression whose value is the very string `name`.
    fn alias(&mut self, name: &str) -> String {
        one_of! { self;
            4 => name.to_owned(),
            3 => self.disguised(name),
            1 => format!("({name}[1] := '=')"),
            1 => format!("overwrite({name}, 2, \"ow\")"),
            1 => format!("fill({name}, '_')"),
            1 if self.repeats < 10 => format!("print({name})"),
            1 => format!("(def get(): {name} in get())"),
        }
    }
}
