//! Gives each placeholder in a kernel's code a vector register, from its first mention to its last.

use crate::x64::avx::{Avx, Ymm};
use crate::x64::instr::Instr;
use crate::x64::step::Template;

/// None if there are too few.
pub fn assign(mut code: Vec<Template>) -> Option<Vec<Template>> {
    let spans = spans(&code);
    let mut free_from = [0; Ymm::COUNT as usize];
    let mut assigned: Vec<Ymm> = vec![Ymm(0); spans.len()];
    let mut in_order: Vec<usize> = (0..spans.len()).collect();
    in_order.sort_by_key(|&placeholder| spans[placeholder].0);
    for placeholder in in_order {
        let (first, last) = spans[placeholder];
        // A value that is made for a state to take over can be made there, once nothing else needs the old one.
        let state = taken_over_by(&code, Ymm(placeholder as u16), first, last);
        assigned[placeholder] = match state {
            Some(Ymm(state)) => assigned[usize::from(state)],
            None => {
                // An instruction reads before it writes, so its result may replace an operand.
                let register = free_from.iter().position(|&free| free <= first)?;
                free_from[register] = last;
                Ymm(register as u16)
            }
        };
    }
    for line in &mut code {
        if let Instr::Avx(avx) = &mut line.instr {
            *avx = avx.map(|reg| reg, |Ymm(placeholder)| assigned[usize::from(placeholder)]);
        }
    }
    code.retain(|line| !matches!(line.instr, Instr::Avx(Avx::Copy(to, from)) if to == from));
    Some(code)
}

fn mention(instr: Instr, mut note: impl FnMut(Ymm)) {
    if let Instr::Avx(avx) = instr {
        avx.map(
            |reg| reg,
            |ymm| {
                note(ymm);
                ymm
            },
        );
    }
}

/// The first and the last line of each placeholder. One that a loop takes from before it lasts to the loop's end.
fn spans(code: &[Template]) -> Vec<(usize, usize)> {
    let mut spans: Vec<(usize, usize)> = Vec::new();
    for (position, line) in code.iter().enumerate() {
        mention(line.instr, |Ymm(placeholder)| {
            spans.resize(spans.len().max(usize::from(placeholder) + 1), (usize::MAX, 0));
            let (first, last) = &mut spans[usize::from(placeholder)];
            (*first, *last) = (position.min(*first), position);
        });
        if let Instr::JumpIf(_, target) = line.instr
            && let Some(start) = code[..position].iter().position(|line| line.instr == Instr::Label(target))
        {
            spans.iter_mut().filter(|(first, last)| *first < start && start < *last).for_each(|span| span.1 = position);
        }
    }
    spans
}

/// The state that `value` is copied to in its last line, if nothing uses that, or may leave the block, after the first.
fn taken_over_by(code: &[Template], value: Ymm, first: usize, last: usize) -> Option<Ymm> {
    let Instr::Avx(Avx::Copy(state, copied)) = code[last].instr else { return None };
    let is_mentioned = |lines: &[Template]| {
        let mut found = false;
        lines.iter().for_each(|line| mention(line.instr, |ymm| found |= ymm == state));
        found
    };
    let between = code.get(first + 1..last)?;
    let is_straight = !between.iter().any(|line| matches!(line.instr, Instr::Label(_) | Instr::JumpIf(..)));
    (copied == value && is_straight && !is_mentioned(between) && is_mentioned(&code[..first])).then_some(state)
}
