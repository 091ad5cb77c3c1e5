//! Makes a failing program small.
//!
//! It works on tokens, and knows little but that brackets and blocks come in pairs. Most of what it tries is not a program at all,
//! which the caller's test finds out cheaply.

use std::ops::Range;

use crate::tokens::{Token, nesting, tokens};

const CONSTANTS: [&str; 6] = ["0", "1", "true", "false", "'a'", "\"a\""];

/// A program that still `fails`, and from which no single step below can take any more.
pub fn shrink(program: &str, fails: &mut dyn FnMut(&str) -> bool) -> String {
    let mut shrinker = Shrinker { tokens: tokens(program), fails };
    loop {
        let before = shrinker.size();
        // Whole statements go first, and the last first, since earlier ones define what they use.
        let steps =
            [Shrinker::cut_lines, Shrinker::simplify, Shrinker::lift, Shrinker::drop_parameter, Shrinker::extract];
        for step in steps {
            for position in (0..shrinker.tokens.len()).rev() {
                if position < shrinker.tokens.len() {
                    step(&mut shrinker, position);
                }
            }
        }
        if shrinker.size() == before {
            return shrinker.tokens.concat().trim().to_owned() + "\n";
        }
    }
}

struct Shrinker<'a> {
    tokens: Vec<Token>,
    fails: &'a mut dyn FnMut(&str) -> bool,
}

impl Shrinker<'_> {
    /// Removes lines from `start` on.
    fn cut_lines(&mut self, start: usize) {
        let starts_line = |position: usize| self.tokens.get(position).is_some_and(|token| token.contains('\n'));
        if start == 0 || starts_line(start) {
            let ends: Vec<usize> = self.ends(start).into_iter().filter(|&end| starts_line(end)).take(4).collect();
            ends.into_iter().rev().any(|end| self.try_replacing(start..end, &[]));
        }
    }

    /// Removes what starts at `start`, or puts a constant in its place.
    fn simplify(&mut self, start: usize) {
        let ends = self.ends(start);
        let mut longest_first = ends.last().into_iter().chain(ends.iter().take(12).rev());
        longest_first.any(|&end| {
            self.try_replacing(start..end, &[])
                || CONSTANTS.into_iter().any(|constant| self.try_replacing(start..end, &[constant.into()]))
        });
    }

    /// Replaces a bracket, with any name before it, by a part of what it holds.
    fn lift(&mut self, open: usize) {
        if nesting(&self.tokens[open]) != 1 {
            return;
        }
        let Some(&end) = self.ends(open).first() else { return };
        let is_boundary = |position: usize| {
            [",", ":", ";", "in", "elif", "else", "end", ")", "]", "}"].contains(&self.word(position))
        };
        let mut parts = Vec::new();
        for start in [open].into_iter().chain(self.ends(open + 1).into_iter().filter(|&end| is_boundary(end))) {
            let ends = if start + 1 < end { self.ends(start + 1) } else { Vec::new() };
            parts.extend(ends.into_iter().filter(|&end| is_boundary(end)).take(2).map(|end| start + 1..end));
        }
        parts.push(open + 1..end - 1);
        parts.into_iter().any(|part| {
            let part = self.tokens[part].to_vec();
            self.try_replacing(open.saturating_sub(1)..end, &part) || self.try_replacing(open..end, &part)
        });
    }

    /// Makes the value of a binding the whole program.
    fn extract(&mut self, sign: usize) {
        if self.word(sign) == "=" {
            let ends = self.ends(sign + 1).into_iter().filter(|&end| ["in", ","].contains(&self.word(end))).take(2);
            ends.collect::<Vec<_>>().into_iter().any(|end| self.try_tokens(self.tokens[sign + 1..end].to_vec()));
        }
    }

    /// Removes a parameter of the function that is defined at `def`, and the same argument from each call.
    fn drop_parameter(&mut self, def: usize) {
        if self.word(def) != "def" {
            return;
        }
        for parameter in (0..self.items(def + 2).len()).rev() {
            let mut doomed = vec![false; self.tokens.len()];
            for name in (0..self.tokens.len()).filter(|&name| self.word(name) == self.word(def + 1)) {
                if let Some(item) = self.items(name + 1).into_iter().nth(parameter) {
                    doomed[item].fill(true);
                }
            }
            let kept = self.tokens.iter().zip(doomed).filter(|(_, doomed)| !doomed).map(|(token, _)| token.clone());
            self.try_tokens(kept.collect());
        }
    }

    /// The items of the list that opens at `open`, each with the comma after it.
    fn items(&self, open: usize) -> Vec<Range<usize>> {
        let ends = if self.word(open) == "(" { self.ends(open + 1) } else { Vec::new() };
        let ends_item = |end: &usize| self.word(end - 1) == "," || self.word(*end) == ")";
        let mut start = open + 1;
        ends.into_iter().filter(ends_item).map(|end| std::mem::replace(&mut start, end)..end).collect()
    }

    /// Each `end` for which the brackets of `start..end` are balanced.
    fn ends(&self, start: usize) -> Vec<usize> {
        let depths = self.tokens[start..].iter().scan(0, |depth, token| {
            *depth += nesting(token);
            (*depth >= 0).then_some(*depth)
        });
        depths.zip(start + 1..).filter(|&(depth, _)| depth == 0).map(|(_, end)| end).collect()
    }

    fn word(&self, position: usize) -> &str {
        self.tokens.get(position).map_or("", |token| token.trim_start())
    }

    fn try_replacing(&mut self, old: Range<usize>, new: &[Token]) -> bool {
        let first = &self.tokens[old.start];
        let space = first[..first.len() - first.trim_start().len()].to_owned();
        if self.tokens[old.clone()].iter().map(|token| nesting(token)).sum::<i32>() != 0 {
            return false;
        }
        let mut tokens = [&self.tokens[..old.start], new, &self.tokens[old.end..]].concat();
        if !new.is_empty() {
            tokens[old.start] = space + new[0].trim_start();
        }
        self.try_tokens(tokens)
    }

    fn try_tokens(&mut self, tokens: Vec<Token>) -> bool {
        let is_better = size(&tokens) < self.size() && (self.fails)(&tokens.concat());
        if is_better {
            self.tokens = tokens;
        }
        is_better
    }

    fn size(&self) -> (usize, usize) {
        size(&self.tokens)
    }
}

/// Fewer tokens are better, and then fewer that are not among the simplest constants.
fn size(tokens: &[Token]) -> (usize, usize) {
    let is_plain = |token: &&Token| CONSTANTS.contains(&token.trim_start());
    (tokens.len(), tokens.len() - tokens.iter().filter(is_plain).count())
}
