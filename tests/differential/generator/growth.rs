//! Arrays that grow and shrink.

use super::Generator;
use super::range::Range;
use super::scope::Typed;
use super::types::Type;

/// While a loop goes over some array, none grows past this length: it might be that one.
const LONGEST_IN_A_LOOP: usize = 12;

impl Generator {
    pub fn list_declaration(&mut self) -> String {
        let kind = Type::Array(self.new_type(1).into(), 0);
        let code = if self.one_in(2) { "[]".into() } else { self.value(&kind) };
        let declaration = self.bind(Typed { code, kind });
        let list = self.scope.newest();
        (0..self.random.usize(..3)).fold(declaration, |code, _| code + &self.lengthening(&list) + ";\n")
    }

    pub fn resizing(&mut self) -> Option<String> {
        if self.one_in(3) {
            return self.taken(&|_| true).map(|taken| taken.code);
        }
        let array = self.reach(&|kind| matches!(kind, Type::Array(..)))?;
        Some(self.lengthening(&array))
    }

    fn lengthening(&mut self, array: &Typed) -> String {
        let Type::Array(element, _) = &array.kind else { unreachable!("it is an array") };
        self.with_name(&array.code, |this, a| {
            let value = this.value(element);
            let growth = one_of! { this;
                4 => format!("push({a}, {value})"),
                1 => {
                    let end = if this.slips(8) { " + 1" } else { "" };
                    let position = this.pick(&["0".into(), format!("length({a}){end}"), format!("length({a}) / 2")]);
                    format!("insert({a}, {position}, {value})")
                },
            };
            if this.around.walked.is_empty() {
                this.reshapings += 1;
                return growth;
            }
            format!("(when length({a}) < {LONGEST_IN_A_LOOP}: {growth} end)")
        })
    }

    /// An element of an array that may be empty, which is often taken out.
    pub fn taken(&mut self, wanted: &dyn Fn(&Type) -> bool) -> Option<Typed> {
        let list = self.reach(&|kind| matches!(kind, Type::Array(element, 0) if wanted(element)))?;
        let Type::Array(element, _) = &list.kind else { unreachable!("it is an array") };
        let may_shrink = !self.around.walked.contains(&list.kind) || self.slips(2);
        let code = self.with_name(&list.code, |this, a| {
            let taken = one_of! { this;
                3 if may_shrink => format!("pop({a})"),
                2 if may_shrink => format!("remove({a}, 0)"),
                1 if may_shrink => format!("remove({a}, {} % length({a}))", this.number_in(Range::new(0, 50))),
                1 => format!("{a}[length({a}) - 1]"),
                1 => format!("{a}[0]"),
            };
            if this.slips(10) { taken } else { format!("(if length({a}) > 0: {taken} else: {})", this.value(element)) }
        });
        Some(Typed { code, kind: Type::clone(element) })
    }

    /// Writes an expression that may mention a value more than once.
    pub fn with_name(&mut self, value: &str, write: impl FnOnce(&mut Self, &str) -> String) -> String {
        if value.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return self.nested(|this| write(this, value));
        }
        let name = self.scope.fresh("c");
        format!("(let {name} = {value} in {})", self.nested(|this| write(this, &name)))
    }
}
