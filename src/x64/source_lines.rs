//! The source by lines, as the assembly text and the debug data refer to it.

pub struct SourceLines<'a> {
    text: &'a str,
    starts: Vec<u32>,
}

impl<'a> SourceLines<'a> {
    pub fn new(text: &'a str) -> Self {
        let later_starts = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end as u32 + 1);
        SourceLines { text, starts: [0].into_iter().chain(later_starts).collect() }
    }

    /// Counted from 1.
    pub fn number_at(&self, offset: u32) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    pub fn text_of(&self, number: usize) -> &'a str {
        let end = self.starts.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        &self.text[self.starts[number - 1] as usize..end]
    }
}
