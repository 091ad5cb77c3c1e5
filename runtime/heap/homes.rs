//! The copies of variables that a frame has at `-O0`, for a debugger.
//!
//! They keep nothing alive, and one that has not been filled yet may hold any word. So they are never followed. One
//! that equals a root of its frame moves with that root, and any other that looks like a pointer is wiped.

use crate::runtime::abi::value::Value;

pub struct Homes<'a> {
    words: &'a mut [Value],
    /// Those that were wiped, with what they held.
    wiped: &'a mut Vec<(usize, Value)>,
}

impl<'a> Homes<'a> {
    #[inline]
    pub fn new(words: &'a mut [Value], wiped: &'a mut Vec<(usize, Value)>) -> Homes<'a> {
        wiped.clear();
        for (index, word) in words.iter_mut().enumerate().filter(|(_, word)| word.is_on_heap()) {
            wiped.push((index, std::mem::replace(word, Value::GONE)));
        }
        Homes { words, wiped }
    }

    /// Calls `visit` on a root of the frame.
    #[inline]
    pub fn follow(&mut self, root: &mut Value, visit: &mut impl FnMut(&mut Value)) {
        let before = *root;
        visit(root);
        self.wiped.iter().filter(|&&(_, old)| old == before).for_each(|&(index, _)| self.words[index] = *root);
    }
}
