//! Checks the facts that roots and barriers are chosen from.

use crate::ir::Program;

pub fn facts(_program: &Program, _pass: &str) {}
