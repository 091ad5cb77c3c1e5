//! Keeps the elements of a small array in variables, and never makes it, if the program only ever indexes it by constants.
//!
//! Arrays that meet at a block's parameter form a group, and go together or not at all. That covers a pair that an
//! inlined function returns, and a record that a loop passes on. Only an array that is alone may be written to, since
//! two variables of a group may be the same array.

use rustc_hash::FxHashMap;

use super::duplicate::{MOST_BLOCKS, Repair};
use crate::ids::Table;
use crate::ir::{BlockId, ExitKind, Fact, Function, Inst, Op, Operand, Program, Substitution, Var};
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

const LONGEST: usize = 16;
/// An array inside another can go only once that has gone.
const DEEPEST: usize = 4;

pub fn run(program: &mut Program) {
    program.functions.values_mut().for_each(take_apart);
}

/// Before `indexing`, only the cells of variables are loaded from. Inference then sees each assignment by itself.
pub fn run_on_cells(program: &mut Program) {
    let functions = program.functions.values_mut();
    functions.filter(|function| function.insts().any(|inst| inst.op == Op::Load)).for_each(take_apart);
}

fn take_apart(function: &mut Function) {
    for _ in 0..DEEPEST {
        if function.blocks.len() > MOST_BLOCKS || !function.insts().any(|inst| inst.op == Op::NewArray) {
            return;
        }
        let fields = choose(function);
        if fields.is_empty() {
            return;
        }
        let held_arrays = fields.values().flatten().any(|&field| function.facts[field].tags.overlaps(Tags::ARRAY));
        replace(function, &fields);
        if !held_arrays {
            return;
        }
    }
}

/// For each array that goes, a variable that stands for each element wherever that is assigned.
type Fields = FxHashMap<Var, Vec<Var>>;

/// Sets of variables that are merged as they are found to meet.
struct Groups(Table<Var, Var>);

impl Groups {
    fn leader(&mut self, mut var: Var) -> Var {
        while self.0[var] != var {
            self.0[var] = self.0[self.0[var]];
            var = self.0[var];
        }
        var
    }
}

#[derive(Clone, Default)]
struct Group {
    escapes: bool,
    has_parameters: bool,
    is_written: bool,
    /// What the source calls the value that is read from it, which for a cell is its variable.
    name: Span,
    /// What each element may be. Empty until one of the arrays has been seen.
    elements: Vec<Fact>,
}

fn choose(function: &mut Function) -> Fields {
    let mut groups = Groups(function.facts.ids().collect());
    let jumps = || {
        function.blocks.values().flat_map(|block| match block.exit.kind {
            ExitKind::Jump(target) => block.exit.operands.iter().zip(&function.blocks[target].parameters[..]),
            _ => block.exit.operands.iter().zip(&[][..]),
        })
    };
    for (argument, &parameter) in jumps() {
        let (a, b) = (groups.leader(argument.var().unwrap_or(parameter)), groups.leader(parameter));
        groups.0[a] = b;
    }
    let leaders: Table<Var, Var> = function.facts.ids().map(|var| groups.leader(var)).collect();
    let mut found: Table<Var, Group> = Table::filled(leaders.len(), Group::default());
    for (argument, &parameter) in jumps() {
        let group = &mut found[leaders[parameter]];
        (group.has_parameters, group.escapes) = (true, group.escapes || argument.var().is_none());
    }
    function.parameters().iter().for_each(|&parameter| found[leaders[parameter]].escapes = true);
    for block in function.blocks.values() {
        block.body.iter().for_each(|inst| examine(function, inst, &leaders, &mut found));
        if !matches!(block.exit.kind, ExitKind::Jump(_)) {
            block
                .exit
                .operands
                .iter()
                .filter_map(|operand| operand.var())
                .for_each(|var| found[leaders[var]].escapes = true);
        }
    }
    let mut fields = Fields::default();
    for (var, &leader) in leaders.iter() {
        let Group { escapes, has_parameters, is_written, name, elements } = &found[leader];
        if !(*escapes || elements.is_empty() || *has_parameters && *is_written) {
            let name = if elements.len() == 1 { *name } else { Span::default() };
            fields.insert(var, elements.iter().map(|&fact| function.new_var(fact, name)).collect());
        }
    }
    fields
}

fn examine(function: &Function, inst: &Inst, leaders: &Table<Var, Var>, found: &mut Table<Var, Group>) {
    if let Some(result) = inst.result {
        let group = &mut found[leaders[result]];
        let length = if inst.op == Op::NewArray { inst.operands.len() } else { 0 };
        group.escapes |= !(1..=LONGEST).contains(&length) || ![0, length].contains(&group.elements.len());
        if !group.escapes {
            group.elements.resize(length, Fact::NOTHING);
            group
                .elements
                .iter_mut()
                .zip(&inst.operands)
                .for_each(|(all, &element)| *all = all.join(function.fact(element)));
        }
    }
    for (position, var) in
        inst.operands.iter().enumerate().filter_map(|(position, operand)| Some((position, operand.var()?)))
    {
        let group = &mut found[leaders[var]];
        let element = field_index(inst).filter(|_| position == 0).and_then(|index| group.elements.get_mut(index));
        match (element, inst.op) {
            (Some(element), Op::Store) => {
                (*element, group.is_written) = (element.join(function.fact(inst.operands[2])), true)
            }
            (Some(_), _) => group.name = inst.result.map_or(group.name, |result| function.names[result]),
            (None, _) => group.escapes = true,
        }
    }
}

fn field_index(inst: &Inst) -> Option<usize> {
    matches!(inst.op, Op::Load | Op::Store).then(|| usize::try_from(inst.operands[1].number()?).ok())?
}

/// The field that a load or a store is of.
fn field(inst: &Inst, fields: &Fields) -> Option<Var> {
    field_index(inst).and_then(|index| Some(fields.get(&inst.operands[0].var()?)?[index]))
}

/// The fields that an instruction sets, with their values.
fn assignments<'a>(inst: &'a Inst, fields: &'a Fields) -> impl Iterator<Item = (Var, Operand)> {
    let made = inst.result.and_then(|array| fields.get(&array)).into_iter().flatten().copied();
    let stored = field(inst, fields).filter(|_| inst.op == Op::Store).map(|field| (field, inst.operands[2]));
    made.zip(inst.operands.iter().copied()).chain(stored)
}

fn replace(function: &mut Function, fields: &Fields) {
    let mut repair = Repair::default();
    let mut at_starts: Table<BlockId, Vec<(Var, Operand)>> = Table::default();
    for id in function.blocks.ids() {
        let arrays = function.blocks[id].parameters.clone();
        let passed = arrays.iter().filter_map(|array| fields.get(array)).flatten();
        let parameters: Vec<(Var, Operand)> = passed.map(|&field| (field, function.copy_var(field).into())).collect();
        function.blocks[id].parameters.extend(parameters.iter().filter_map(|(_, parameter)| parameter.var()));
        let assigned = function.blocks[id].body.iter().flat_map(|inst| assignments(inst, fields));
        parameters.iter().copied().chain(assigned).for_each(|(field, value)| repair.define(id, field, value));
        at_starts.push(parameters);
    }
    let mut substitution = Substitution::default();
    for id in repair.begin(function) {
        let mut current: FxHashMap<Var, Operand> = at_starts[id].iter().copied().collect();
        let mut read = |function: &mut Function, current: &FxHashMap<Var, Operand>, field: Var| {
            current.get(&field).copied().unwrap_or_else(|| repair.value_at_start(function, id, field))
        };
        let mut body = std::mem::take(&mut function.blocks[id].body);
        body.retain(|inst| {
            if let (Some(field), Some(result)) = (field(inst, fields), inst.result) {
                substitution.replace(result, read(function, &current, field));
                return false;
            }
            current.extend(assignments(inst, fields));
            assignments(inst, fields).next().is_none()
        });
        function.blocks[id].body = body;
        // With a constant for each array, its parameter is left for `tidy` to remove.
        for position in 0..function.blocks[id].exit.operands.len() {
            let Some(passed) = function.blocks[id].exit.operands[position].var().and_then(|var| fields.get(&var))
            else {
                continue;
            };
            let values: Vec<Operand> = passed.iter().map(|&field| read(function, &current, field)).collect();
            function.blocks[id].exit.operands[position] = Operand::ZERO;
            function.blocks[id].exit.operands.extend(values);
        }
    }
    repair.finish(function);
    function.substitute(&substitution);
    function.tidy();
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_pair_that_a_loop_passes_on_is_two_variables() {
        let source = "def f(pair, n): if n == 0: pair[0] else: f([pair[1], pair[0] + pair[1]], n - 1) in f([0, 1], 50)";
        across("scalars", source).counts("new array", 2, 0).counts("load", 4, 0);
    }

    #[test]
    fn a_cell_that_a_loop_writes_is_a_variable() {
        let source = "let sum = [0] in def f(n): if n == 0: 0 else: sum[0] := sum[0] + n; f(n - 1) in f(50); sum[0]";
        across("scalars", source).counts("new array", 1, 0).counts("store", 1, 0);
    }

    #[test]
    fn a_variable_that_only_inlined_functions_assign_needs_no_cell() {
        let source = "let sum = 0 in def add(n): sum += n in for i in 1..50: add(i) end sum";
        across("cells", source).counts("new array", 1, 0).counts("load", 2, 0);
    }

    #[test]
    fn a_pattern_on_the_result_of_an_inlined_function_makes_no_array() {
        let source =
            "def split(n): if n < 0: [0, n] else: [n / 9, n % 9] in let [a, b] = split(length(args()) - 1) in a * b";
        across("scalars", source).counts("new array", 2, 0);
    }

    #[test]
    fn an_array_that_is_seen_whole_or_may_have_two_names_stays() {
        across("scalars", "let a = [1, read_line()] in print(a); a[1]").counts("new array", 1, 1);
        let source = "let a = [1], b = if read_line() == false: a else: [2] in b[0] := 3; a[0]";
        across("scalars", source).counts("new array", 2, 2);
    }
}
