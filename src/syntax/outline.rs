//! The syntax tree as text, for `--emit tree`: a node on each line, with its parts indented below it.
//!
//! A chain of `let`, `def` and `;` shows as one `Block`, so that a long program does not drift to the right.

use std::fmt::Write;

use super::tree::{Checked, Exp, ExpId, FunId, Head, Pattern, PatternId, Prim, VarId};
use super::{Position, Positions, Source, Span};
use crate::runtime::abi::spelling;
use crate::runtime::abi::value::Value;

/// Past this depth a line gives its depth as a number, or a long chain of operators would take quadratic room.
const DEEPEST_INDENT: usize = 24;
const PLACE_COLUMN: usize = 48;

enum Node {
    Exp(ExpId),
    Binding(PatternId, ExpId),
    Pattern(PatternId),
    Function(FunId),
}

struct Outliner<'a> {
    tree: &'a Checked,
    source: &'a Source,
}

pub fn outline(tree: &Checked, source: &Source) -> String {
    let (mut text, positions) = (String::new(), Positions::new(source));
    let mut pending = vec![(0, Node::Exp(tree.root), Span::default())];
    while let Some((depth, node, around)) = pending.pop() {
        let (title, span, parts) = Outliner { tree, source }.open(node, around);
        let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
        let title = if depth > DEEPEST_INDENT { format!("{indent}({depth}) {title}") } else { indent + &title };
        let (file, Position { line, column }) = (source.file_at(span.start), positions.of(span.start));
        let file = if file.index == 0 { String::new() } else { file.shown_name() + ":" };
        _ = writeln!(text, "{title:PLACE_COLUMN$} {file}{line}:{column}");
        pending.extend(parts.into_iter().rev().map(|part| (depth + 1, part, span)));
    }
    text
}

impl Outliner<'_> {
    /// A node's title, place and parts. One with no place of its own takes that of the node `around` it.
    fn open(&self, node: Node, around: Span) -> (String, Span, Vec<Node>) {
        match node {
            Node::Exp(exp) => {
                let (title, parts) = self.open_exp(exp);
                (title, self.tree.spans[exp], parts)
            }
            Node::Binding(pattern, value) => match self.tree.patterns[pattern] {
                Pattern::Name(var) => {
                    (format!("Let {}", self.name(var)), self.tree.variables[var], vec![Node::Exp(value)])
                }
                _ => ("Let".into(), self.tree.spans[value], vec![Node::Pattern(pattern), Node::Exp(value)]),
            },
            Node::Pattern(pattern) => match &self.tree.patterns[pattern] {
                &Pattern::Name(var) => (format!("Bind {}", self.name(var)), self.tree.variables[var], Vec::new()),
                Pattern::Ignored => ("Ignore".into(), around, Vec::new()),
                Pattern::Array(span, elements) => {
                    ("Unpack".into(), *span, elements.iter().copied().map(Node::Pattern).collect())
                }
            },
            Node::Function(id) => {
                let function = &self.tree.functions[id];
                let parameters: Vec<&str> = function.parameters.iter().map(|&var| self.name(var)).collect();
                let title = format!("Def {}({})", self.source.slice(function.name), parameters.join(", "));
                (title, function.name, vec![Node::Exp(function.body)])
            }
        }
    }

    fn open_exp(&self, exp: ExpId) -> (String, Vec<Node>) {
        let (title, parts): (String, &[ExpId]) = match &self.tree.exps[exp] {
            Exp::Num(number) => (format!("Num {number}"), &[]),
            Exp::Bool(truth) => (format!("Bool {truth}"), &[]),
            Exp::Char(code) => (format!("Char {}", spelling::constant(Value::char(*code))), &[]),
            Exp::Var(var) => (format!("Var {}", self.name(*var)), &[]),
            Exp::Prim(Prim::MakeString(id), _) => {
                (format!("MakeString {}", spelling::string(&self.tree.strings[*id])), &[])
            }
            Exp::Prim(Prim::Library(builtin), operands) => (format!("Library {}", builtin.signature().name), operands),
            Exp::Prim(prim, operands) => (format!("{prim:?}"), operands),
            Exp::Call(id, operands) => (format!("Call {}", self.source.slice(self.tree.functions[*id].name)), operands),
            &Exp::If { condition, then, otherwise } => ("If".into(), &[condition, then, otherwise]),
            Exp::Let(..) | Exp::Def(..) | Exp::Seq(..) => return ("Block".into(), self.chain(exp)),
            Exp::Assign(var, value) => (format!("Assign {}", self.name(*var)), &[*value]),
            Exp::Update(prim, operands) => (format!("Update {prim:?}"), operands),
            Exp::Lazy(prim, operands) => (format!("Lazy {prim:?}"), operands),
            Exp::Loop(head, body) => {
                let title = match head {
                    Head::While(_) => "While",
                    Head::WhileLet(..) => "WhileLet",
                    Head::Count(..) => "Count",
                    Head::Each { .. } => "Each",
                };
                let exps = head.operands().iter().chain([body]).copied().map(Node::Exp);
                return (title.into(), head.patterns().map(Node::Pattern).chain(exps).collect());
            }
            Exp::Break => ("Break".into(), &[]),
            Exp::Continue => ("Continue".into(), &[]),
            Exp::Return(value) => ("Return".into(), &[*value]),
        };
        (title, parts.iter().copied().map(Node::Exp).collect())
    }

    fn chain(&self, mut exp: ExpId) -> Vec<Node> {
        let mut parts = Vec::new();
        loop {
            exp = match &self.tree.exps[exp] {
                Exp::Let(bindings, rest) => {
                    parts.extend(bindings.iter().map(|&(pattern, value)| Node::Binding(pattern, value)));
                    *rest
                }
                Exp::Def(functions, rest) => {
                    parts.extend(functions.iter().copied().map(Node::Function));
                    *rest
                }
                Exp::Seq(first, rest) => {
                    parts.push(Node::Exp(*first));
                    *rest
                }
                _ => break,
            };
        }
        parts.push(Node::Exp(exp));
        parts
    }

    fn name(&self, var: VarId) -> &str {
        self.source.slice(self.tree.variables[var])
    }
}
