//! "Did you mean", for names and keywords.

/// The candidate that is the fewest slips of the finger from `word`, if any is near. The alphabet breaks ties.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes quadratic time, and nobody types a longer name.
    const LONGEST: usize = 64;
    if word.len() > LONGEST {
        return None;
    }
    let most_slips = ((word.len() + 1) / 3).min(3);
    let word = word.to_ascii_lowercase();
    let slips_to = |candidate: &str| {
        let candidate = candidate.to_ascii_lowercase();
        let slips = strsim::osa_distance(&word, &candidate);
        // One slip turns a word of two letters into too many others, so only a swap counts there.
        let is_telling = slips == 0 || word.len().max(candidate.len()) > 2 || word.chars().rev().eq(candidate.chars());
        (slips <= most_slips && is_telling).then_some(slips)
    };
    let of_like_length = candidates.filter(|candidate| candidate.len().abs_diff(word.len()) <= most_slips);
    of_like_length.filter_map(|candidate| Some((slips_to(candidate)?, candidate))).min().map(|(_, nearest)| nearest)
}
