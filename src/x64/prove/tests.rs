//! Each test plants a kind of fault in a sound allocation, in every place where it can, and expects the proof to fail.

use super::*;
use crate::ir;
use crate::opt::{self, Level};
use crate::runtime::abi::image::RootRange;
use crate::syntax::Source;
use crate::x64::allocate::allocate;
use crate::x64::instr::Mem;
use crate::x64::reg::{RCX, RSP, Reg};
use crate::x64::{labels, landmarks, layout, select};

/// Pointers and numbers that live across calls, allocations, a division, a shift and a loop that swaps them.
const PROGRAM: &str = r#"
def tree(n): if n == 0: [] else: [tree(n - 1), to_string(n), tree(n / 2)] in
let s = read_all(), t = read_all(), n = length(args()), a = [s], b = [t], total = 0 in
for i in 0..n:
  let c = a in a := b; b := c;
  total += (n >> i) - i / (n + 1)
end
[s + t + "!", tree(n), a, b, total, n, s]"#;

/// Counts the places where `plant` can put a fault, given each number in turn. The proof must find every one.
#[track_caller]
fn catches(problems: &[&str], plant: impl Fn(&mut Selected, &mut Allocated, usize) -> Option<()>) -> usize {
    catches_after(problems, |_, _| Some(()), plant)
}

/// `misinform` changes what the allocator is told.
#[track_caller]
fn catches_after(
    problems: &[&str],
    misinform: impl Fn(&mut Selected, usize) -> Option<()>,
    plant: impl Fn(&mut Selected, &mut Allocated, usize) -> Option<()>,
) -> usize {
    let program = compiled();
    let mut shared = Shared::new(&program);
    let mut count = 0;
    for function in program.functions.values() {
        for number in 0.. {
            let mut selected = select::compile_with_env(function, &mut shared);
            let Some(()) = misinform(&mut selected, number) else { break };
            let mut allocated = allocate(function, &mut selected, &shared);
            let Some(()) = plant(&mut selected, &mut allocated, number) else { break };
            let found = allocation(function, &selected, &allocated, &shared).err();
            let is_expected = found.as_ref().is_some_and(|found| problems.iter().any(|it| found.contains(it)));
            assert!(is_expected, "fault {number} gives {found:?}");
            count += 1;
        }
    }
    count
}

fn compiled() -> ir::Program {
    compiled_from(PROGRAM)
}

fn compiled_from(text: &str) -> ir::Program {
    let source = Source::new("test.snek".into(), text.into());
    let tree = crate::front_end(&source).unwrap_or_else(|_| panic!("the program has errors"));
    let mut program = ir::lower(tree).unwrap_or_else(|_| panic!("the program is too large"));
    opt::optimise(&mut program, Level::Optimised, &mut |_, _| {});
    program
}

fn lines(allocated: &mut Allocated) -> impl Iterator<Item = &mut Line> {
    allocated.hot.iter_mut().chain(&mut allocated.cold)
}

/// The lines that the allocator has added.
fn moves(allocated: &mut Allocated) -> impl Iterator<Item = &mut Line> {
    let Allocated { hot, placements, .. } = allocated;
    let is_added = |index: &usize| !placements.iter().flatten().any(|placement| placement.hot.contains(index));
    hot.iter_mut().enumerate().filter(move |(index, _)| is_added(index)).map(|(_, line)| line)
}

fn placed<'a>(selected: &'a Selected, code: &'a mut Allocated) -> impl Iterator<Item = (&'a Step, &'a mut Placement)> {
    selected.steps.iter().zip(&mut code.placements).filter_map(|(step, placement)| Some((step, placement.as_mut()?)))
}

const LOST: &[&str] = &["is not in", "holds no value", "may have moved"];

#[test]
fn the_allocation_is_sound_until_a_fault_is_planted() {
    let program = compiled();
    let mut shared = Shared::new(&program);
    for function in program.functions.values() {
        let mut selected = select::compile_with_env(function, &mut shared);
        let allocated = allocate(function, &mut selected, &shared);
        assert_eq!(allocation(function, &selected, &allocated, &shared), Ok(()));
    }
}

#[test]
fn a_store_that_is_left_out() {
    let count = catches(LOST, |_, allocated, number| {
        let store = moves(allocated).filter(|line| matches!(line.instr, Instr::Mov(Arg::Mem(_), _))).nth(number)?;
        store.instr = Instr::Mov(RAX.into(), RAX.into());
        Some(())
    });
    assert!(count >= 5, "{count}");
}

#[test]
fn a_move_on_the_way_round_a_loop_that_is_left_out() {
    let count = catches(LOST, |_, allocated, number| {
        let is_swap =
            |line: &&mut Line| matches!(line.instr, Instr::Mov(Arg::Reg(a), Arg::Reg(b)) if a.0 == 11 || b.0 == 11);
        moves(allocated).filter(is_swap).nth(number)?.instr = Instr::Mov(RAX.into(), RAX.into());
        Some(())
    });
    assert!(count >= 2, "{count}");
}

#[test]
fn an_input_that_is_looked_for_in_the_wrong_place() {
    let count = catches(LOST, |_, allocated, number| {
        let first_input = step::input(0).index() - OUTPUT.index();
        let placements = allocated.placements.iter_mut().flatten();
        *placements.flat_map(|it| it.places.iter_mut().skip(first_input)).nth(number)? = Mem::slot(99).into();
        Some(())
    });
    assert!(count >= 30, "{count}");
}

#[test]
fn a_slot_that_the_frame_table_leaves_out() {
    let count = catches(LOST, |_, allocated, number| {
        allocated.root_ranges.get_mut(number)?.first += 1;
        allocated.root_ranges.sort_by_key(|range| range.first);
        Some(())
    });
    assert!(count >= 5, "{count}");
}

#[test]
fn a_register_that_the_frame_table_leaves_out() {
    let count = catches(LOST, |_, allocated, number| {
        let listed = lines(allocated).flat_map(|line| match &line.note {
            Note::Safepoint { point, registers } => registers.members().map(|reg| (*point, reg)).collect(),
            _ => Vec::new(),
        });
        let (call, reg): (u32, Reg) = { listed }.nth(number)?;
        for line in lines(allocated) {
            if let Note::Safepoint { point, registers } = &mut line.note {
                registers.set(reg, registers.contains(reg) && *point != call);
            }
        }
        Some(())
    });
    assert!(count >= 5, "{count}");
}

#[test]
fn a_slot_that_is_listed_before_it_is_written() {
    let count = catches(&["holds no value"], |_, allocated, number| {
        allocated.slot_count += 1;
        let point = Some(number as u32).filter(|&point| point < allocated.point_count)?;
        allocated.root_ranges.push(RootRange { first: point, end: point + 1, slot: allocated.slot_count - 1 });
        allocated.root_ranges.sort_by_key(|range| range.first);
        Some(())
    });
    assert!(count >= 10, "{count}");
}

#[test]
fn a_step_that_changes_a_register_unannounced() {
    let count = catches(&["is not in", "overwritten", "does not hold"], |selected, allocated, number| {
        // The count of a shift lands on the number that is to be shifted.
        let (_, shift) = placed(selected, allocated).filter(|(step, _)| step.kind == Kind::Shifting).nth(number)?;
        shift.places[0] = RCX.into();
        Some(())
    });
    assert_eq!(count, 1);
}

#[test]
fn an_input_that_is_read_after_the_output_has_taken_its_place() {
    let count = catches(&["overwritten"], |selected, allocated, number| {
        let late = placed(selected, allocated).filter_map(|(step, placement)| {
            let is_difference =
                selected.hot_of(step).iter().any(|line| line.instr == Instr::sub(OUTPUT, step::input(1)));
            let place = is_difference.then(|| placement.place_of(step::input(1)))?;
            matches!(place, Arg::Reg(_)).then_some((placement, place))
        });
        let (placement, place) = { late }.nth(number)?;
        placement.places[0] = place;
        Some(())
    });
    assert!(count >= 1, "{count}");
}

#[test]
fn a_step_that_collects_unannounced() {
    let hide = |selected: &mut Selected, number: usize| {
        selected.steps.iter_mut().filter(|step| step.kind == Kind::Safepoint).nth(number)?.kind = Kind::Effect;
        Some(())
    };
    assert!(catches_after(&["not in the frame table"], hide, |_, _, _| Some(())) >= 5);
}

#[test]
fn a_frame_that_is_not_set_up_or_not_dropped() {
    let program = compiled();
    let mut shared = Shared::new(&program);
    for (id, function) in program.functions.iter() {
        let mut selected = select::compile_with_env(function, &mut shared);
        let mut allocated = allocate(function, &mut selected, &shared);
        let root_ranges = std::mem::take(&mut allocated.root_ranges);
        let mut code = layout::lay_out(
            function,
            labels::entry_of(id),
            landmarks::Landmarks::of(function),
            allocated,
            &mut shared.labels,
        );
        assert_eq!(frames::check(&code, &root_ranges), Ok(()));
        let moves_stack = |index: &usize| code.lines[*index].instr.destination() == Some(RSP);
        let changes: Vec<usize> = (0..code.lines.len()).filter(moves_stack).collect();
        assert!(changes.len() >= 2);
        for index in changes {
            let line = code.lines.remove(index);
            assert!(frames::check(&code, &root_ranges).is_err(), "without line {index}");
            code.lines.insert(index, line);
        }
    }
}

#[test]
fn variables_that_are_parked_are_found_and_listed_too() {
    let lines = |line: fn(usize) -> String| (0..250).map(line).collect::<String>();
    let program = compiled_from(&format!(
        "let n = length(args()), s = read_all() in for i in 0..n: {}{}{} end",
        lines(|it| format!("let v{it} = if n < {it}: [i] else: s + 'x', w{it} = n * {it} in ")),
        lines(|it| format!("when w{it} == i: print({it}) end ")),
        lines(|it| format!("print([v{it}, w{it}]); ")),
    ));
    let (function, mut shared) = (&program.functions[ir::MAIN], Shared::new(&program));
    let mut selected = select::compile_with_env(function, &mut shared);
    let mut allocated = allocate(function, &mut selected, &shared);
    assert_eq!(allocation(function, &selected, &allocated, &shared), Ok(()));
    // Only a parked variable is a root to the very end.
    let last = allocated.point_count;
    let longest = allocated.root_ranges.iter_mut().filter(|range| range.end == last).max_by_key(|range| range.slot);
    longest.unwrap().end -= 600;
    assert!(allocation(function, &selected, &allocated, &shared).is_err());
}
