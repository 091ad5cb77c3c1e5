//! Which passes have changed a program.

use std::collections::BTreeMap;

/// Adds 1 for each stage that changed something, and 0 for the others. `stages` is what `asm --emit all` prints.
pub fn count_changes(stages: &str, changes: &mut BTreeMap<String, usize>) {
    for heading in stages.lines().filter_map(|line| line.strip_prefix("=== ")) {
        let (stage, remark) = heading.split_once(' ').unwrap_or((heading, ""));
        *changes.entry(stage.trim_end_matches(':').into()).or_default() += usize::from(remark.is_empty());
    }
}
