//! Looking for one text in another. memchr's searches are vectorised, and linear in the worst case.

use memchr::memmem;

use super::padded::Padded;

/// Up to this length, trying every position of a haystack is quicker than preparing a search.
const SHORT_HAYSTACK: usize = 64;

/// Keeps the last search that it prepared, since loops look for one needle again and again.
#[derive(Default)]
pub struct Searcher(Option<Box<memmem::Finder<'static>>>);

impl Searcher {
    #[inline]
    pub fn find(&mut self, haystack: Padded<'_>, needle: &[u8]) -> Option<usize> {
        match *needle {
            [] => Some(0),
            [code] => haystack.position_of(code),
            _ if needle.len() > haystack.len() => None,
            [first, .., last] if haystack.len() <= SHORT_HAYSTACK => {
                let mut starts = haystack.marks(0, |block| block.is(first))
                    & haystack.marks(0, |block| block.is(last)) >> (needle.len() - 1);
                while starts != 0 {
                    let start = starts.trailing_zeros() as usize;
                    if haystack[start..][..needle.len()].iter().eq(needle) {
                        return Some(start);
                    }
                    starts &= starts - 1;
                }
                None
            }
            _ => self.finder(needle).find(&haystack),
        }
    }

    /// Gives each position of a needle that is not empty, from left to right and without overlap.
    pub(super) fn find_all(&mut self, haystack: Padded<'_>, needle: &[u8], mut visit: impl FnMut(usize)) {
        if haystack.len() > SHORT_HAYSTACK {
            return self.finder(needle).find_iter(&haystack).for_each(visit);
        }
        let mut end = 0;
        while let Some(offset) = self.find(haystack.part(end..usize::MAX), needle) {
            visit(end + offset);
            end += offset + needle.len();
        }
    }

    fn finder(&mut self, needle: &[u8]) -> &memmem::Finder<'static> {
        self.0.take_if(|finder| finder.needle() != needle);
        self.0.get_or_insert_with(|| Box::new(memmem::Finder::new(needle).into_owned()))
    }
}
