//! What inference has found of each variable, and the words for a fact.

use super::Topic;
use super::survey::Survey;
use crate::ir::{Fact, Outline, Range, Role};
use crate::runtime::abi::spelling;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::MAX_LENGTH;

/// A bound beyond this comes from the size of a word or of memory, and tells a reader nothing.
const FAR: i64 = MAX_LENGTH >> 8;

/// Each set with its words for one value and for several.
const KINDS: [(Tags, &str, &str); 8] = [
    (Tags::NUMBER, "a number", "numbers"),
    (Tags::STRING, "a string", "strings"),
    (Tags::CHAR, "a char", "chars"),
    (Tags::ARRAY, "an array", "arrays"),
    (Tags::TABLE, "a table", "tables"),
    (Tags::BOOLEAN, "a boolean", "booleans"),
    (Tags::TRUE, "`true`", "`true`"),
    (Tags::FALSE, "`false`", "`false`"),
];

pub fn add(survey: &mut Survey<'_>) {
    let (locals, kinds) = (&survey.lowered.locals, survey.lowered.kinds);
    for local in locals.list.values().filter(|local| matches!(local.role, Role::Bound | Role::Parameter(_))) {
        let Some(outline) = locals.outlines.get(&local.variable) else { continue };
        let name = survey.quoted(local.name);
        let text = match outline.fact.constant() {
            Some(constant) => format!("{name} is always `{}`.", spelling::constant(constant).replace('`', "\\x60")),
            None if kinds.within(outline.fact.tags) => format!("{name} may be any value."),
            None => format!("{name} is {}.", describe(outline, false, kinds)),
        };
        survey.add_at(local.name.start, Topic::Inferred, text);
    }
}

/// As in `a number or a string`.
pub fn kind(tags: Tags) -> String {
    listed(tags, false)
}

fn listed(mut tags: Tags, several: bool) -> String {
    let mut words: Vec<&str> = Vec::new();
    for (set, one, many) in KINDS {
        if set.within(tags) {
            words.push(if several { many } else { one });
            tags = tags - set;
        }
    }
    match &words[..] {
        [first @ .., last] if !first.is_empty() => format!("{} or {last}", first.join(", ")),
        _ => words.concat(),
    }
}

/// As in ` from 0 to 9`, or nothing.
pub fn bounds(range: Range) -> String {
    match (range.low > -FAR, range.high < FAR) {
        (true, true) => format!(" from {} to {}", range.low, range.high),
        (true, false) => format!(" from {} up", range.low),
        (false, true) => format!(" up to {}", range.high),
        (false, false) => String::new(),
    }
}

pub fn is_bounded(range: Range) -> bool {
    range.low > -FAR && range.high < FAR
}

fn describe(outline: &Outline, several: bool, kinds: Tags) -> String {
    let Fact { tags, range, .. } = outline.fact;
    let noun = listed(tags, several);
    let length = range.single().map(|length| format!(" of length {length}")).unwrap_or_default();
    let part = |part: &Option<Box<Outline>>| {
        part.as_ref().map(|it| if kinds.within(it.fact.tags) { "any values".into() } else { describe(it, true, kinds) })
    };
    let that = if several { "that hold" } else { "that holds" };
    match (tags, part(&outline.keys), part(&outline.elements)) {
        (Tags::NUMBER, ..) => noun + &range.single().map_or_else(|| bounds(range), |only| format!(" equal to {only}")),
        (Tags::ARRAY, _, Some(elements)) => format!("{noun}{length} {that} {elements}"),
        (Tags::TABLE, Some(keys), Some(values)) => format!("{noun} with {keys} as keys, {that} {values}"),
        (Tags::STRING | Tags::ARRAY, ..) => noun + &length,
        _ => noun,
    }
}
