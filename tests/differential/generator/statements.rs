//! Statements: each ends with `in`, `;` or `end` and a line break, and may leave new names in scope.

use super::Generator;
use super::numbers::Number;
use super::range::Range;
use super::scope::Typed;
use super::types::Type;

/// More values than there are registers.
const CROWD: std::ops::Range<usize> = 11..20;

impl Generator {
    pub fn statement(&mut self) -> String {
        self.size = self.size.saturating_sub(1);
        let is_roomy = self.size > 10 && self.depth <= 1;
        one_of! { self;
            10 => {
                let value = self.some_value();
                self.bind(value)
            },
            8 => format!("{};\n", self.effect()),
            2 => self.twice(),
            2 => self.unpacking(),
            3 if self.uses.assignment => self.declaration(),
            3 if self.uses.assignment && self.has_room() => self.when(),
            9 if self.uses.assignment && is_roomy => self.some_loop(),
            2 if self.uses.assignment && is_roomy => self.closure(),
            3 if self.uses.tables => self.table_statement(),
            2 if self.uses.growth => self.list_declaration(),
            3 if is_roomy && self.repeats <= 2 => self.kernel(),
            5 if is_roomy => self.plain_function(),
            6 if is_roomy => self.recursive_functions(),
            4 if is_roomy => self.walk(),
            9 if is_roomy && self.repeats <= 4 => self.idiom(),
            2 if is_roomy => self.without_jumps(Self::append_loop),
            1 if is_roomy => self.append_chain(),
            1 if is_roomy => self.without_jumps(Self::list),
            1 if is_roomy => self.crowd(),
        }
    }

    /// Up to `most` statements.
    pub fn statements(&mut self, most: usize) -> String {
        let count = if self.size == 0 { 0 } else { self.random.usize(..=most) };
        (0..count).map(|_| self.statement()).collect()
    }

    pub fn block(&mut self, wanted: &Type) -> String {
        self.scoped(|this| {
            let mark = this.scope.mark();
            let statements = this.statements(3) + &this.observe_since(mark);
            let value = this.value(wanted);
            if statements.is_empty() { value } else { format!("(\n{statements}{value}\n)") }
        })
    }

    pub fn bind(&mut self, value: Typed) -> String {
        let name = self.variable_name();
        self.scope.bind(&name, value.kind);
        format!("let {name} = {} in\n", value.code)
    }

    /// An expression that is there for what it does.
    pub fn effect(&mut self) -> String {
        if self.slips(80) {
            return one_of! { self;
                1 => format!("(if {}: exit({}) else: 0)", self.boolean(), self.count(0)),
                1 => format!("(if {}: fail({}) else: 0)", self.boolean(), self.number().code),
            };
        }
        let has_room = self.has_room();
        let effect = one_of! { self;
            6 => self.store(),
            8 if self.uses.assignment => self.assignable(&|_| true).map(|variable| self.change(&variable)),
            5 if self.uses.tables => self.table_change(),
            4 if self.uses.growth => self.resizing(),
            2 if self.can_jump() => Some(format!("(when {}: {} end)", self.value(&Type::Boolean), self.jump())),
            1 => Some(format!("{}({})", self.pick(&["print", "write"]), self.report())),
            3 => self.function(&|_| true).filter(|_| has_room).map(|function| self.call(&function).code),
            2 if has_room => Some(self.nested(|this| this.branch(&mut Self::effect))),
            1 => Some(self.some_value().code),
            3 => None,
        };
        effect.unwrap_or_else(|| {
            let writer =
                if self.repeats == 1 && self.one_in(20) { "print_error" } else { self.pick(&["print", "write"]) };
            format!("{writer}({})", self.some_value().code)
        })
    }

    /// Prints most of the newer variables, so that a wrong value shows. The others stay dead or private, as the
    /// optimiser needs some to be.
    pub fn observe_since(&mut self, mark: usize) -> String {
        let values = self.scope.values_since(mark).map(|(name, kind)| Typed { code: name.into(), kind: kind.clone() });
        let mut code = String::new();
        for value in values.collect::<Vec<_>>() {
            let (elements, is_hot) = (value.kind.elements().len(), self.repeats > 20);
            let is_large = value.kind.is_collection() || matches!(value.kind, Type::String(_));
            let shown = one_of! { self;
                6 if !is_hot || !is_large => value.code,
                1 if is_large => format!("length({})", value.code),
                2 if elements > 0 => {
                    let way = self.random.usize(..elements);
                    self.element(&value, way).code
                },
                1 => continue,
            };
            code += &format!("print({shown});\n");
        }
        code
    }

    /// The same expression before and after something that may change its value.
    fn twice(&mut self) -> String {
        let Typed { code, kind } = match self.existing(&|_| true) {
            Some(existing) if existing.code.ends_with([']', ')']) => existing,
            _ => self.some_value(),
        };
        let (before, effect, after) = (self.scope.fresh("v"), self.effect(), self.scope.fresh("v"));
        self.scope.bind(&before, kind.clone());
        self.scope.bind(&after, kind);
        let comparison = if self.one_in(2) { format!("print({before} == {after});\n") } else { String::new() };
        format!("let {before} = {code} in\n{effect};\nlet {after} = {code} in\n{comparison}")
    }

    /// Many values that are all alive across a statement.
    fn crowd(&mut self) -> String {
        let mut names = Vec::new();
        let mut code = String::new();
        for _ in 0..self.random.usize(CROWD) {
            let value = self.shallow(|this| match this.variable(&|_| true) {
                Some(Typed { code, kind: Type::Number(range) }) => {
                    let other = this.number();
                    this.combine(Number { code, range }, "+", other).into()
                }
                Some(seed) => Typed { code: this.successor(&seed), kind: seed.kind },
                None => this.some_value(),
            });
            let name = self.scope.fresh("m");
            code += &format!("let {name} = {} in\n", value.code);
            self.scope.bind(&name, value.kind);
            names.push(name);
        }
        code += &self.statement();
        self.random.shuffle(&mut names);
        code + &format!("print([{}]);\n", names.join(", "))
    }

    /// A chain of pairs that ends in `false` or in a cycle. Building it leaves heap values in every frame.
    fn list(&mut self) -> String {
        let [build, walk, n, head, list] = ["build", "along", "n", "head", "list"].map(|stem| self.scope.fresh(stem));
        let (rounds, kind, result) = (self.rounds(), self.new_type(1), self.new_type(0));
        let element = self.repeated(rounds, |this| {
            this.scope.bind(&n, Type::Number(Range::between(1, rounds)));
            this.value(&kind)
        });
        let pair = one_of! { self;
            1 => format!("[{element}, {build}({n} - 1)]"),
            1 => format!("let rest = {build}({n} - 1) in [{element}, rest]"),
            1 => format!("[{element}, false][1] := {build}({n} - 1)"),
        };
        let total = Typed { code: self.scope.fresh("p"), kind: result.clone() };
        let next = self.repeated(rounds, |this| {
            this.scope.bind(&total.code, result.clone());
            this.scope.bind(&head, kind);
            this.successor(&total)
        });
        let (end, total) = (self.pick(&["pair == false", "!isarray(pair)", "isbool(pair)"]), total.code);
        let step = format!("let {head} = pair[0] in {walk}(pair[1], {next})");
        let sum = Typed { code: format!("{walk}({list}, {})", self.value(&result)), kind: result };
        let cycle = if self.one_in(4) { format!("{list}[1] := {list};\n") } else { String::new() };
        format!("def {build}({n}): if {n} == 0: false else: {pair} in\n")
            + &format!("def {walk}(pair, {total}): if {end}: {total} else: {step} in\n")
            + &format!("let {list} = {build}({}) in\n", self.constant(rounds as i128).code)
            + &self.bind(sum)
            + &format!("{cycle}print({list});\n")
    }
}
