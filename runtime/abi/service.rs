//! What generated code can ask of the runtime. `machine::gate` has the calling convention.

use super::library::Builtin;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Service {
    /// `(offending values…)`: stops with the fault of the calling site.
    Fail,
    /// `(bytes)`: `r14` has moved past its limit by this allocation. Collects, and moves it again.
    Collect,
    /// The slot at `r11` is about to get a young value.
    Remember,
    /// `(length)`: a string whose chars are still to be written.
    NewString,
    /// `(string, length)`: a longer string with the same start. The old one is dead.
    Grow,
    /// `(address, address, untagged count)`: copies chars from the second to the first. It never collects.
    Copy,
    /// `(a, b)`: `a + b`, unless both are numbers.
    Plus,
    /// As `Plus`, where `a` is dead.
    PlusInPlace,
    /// `(count, value…)`: one string of what `to_string` gives for each.
    Concat,
    /// As `Concat`, where the first text is dead.
    ConcatInPlace,
    /// `(container, start, count)`: a copy of that part.
    Slice,
    /// `(literal)`: the array that is [packed](super::packed) in it.
    Unpack,
    /// `(index)`: a value that an earlier program kept.
    Recall,
    /// `(index, value)`: keeps a value for later programs.
    Keep,
    /// `(pairs)`: a fresh table, of the keys and values that take turns in an array, or of none if that is 0.
    NewTable,
    /// `(table, key)`: the index of the key's value in the table's body, or 0 if it has none. It checks the key.
    Probe,
    /// `(container, key)`: `container[key]` on any two values, with all its checks.
    Get,
    /// `(container, key, value)`: `container[key] := value` likewise.
    Put,
    /// A step of `for` on a string, an array or a table.
    Walk(Walk),
    /// `(string)`: a long string's room is put out of use. If it is so already, the string is shared.
    Lend,
    /// `(string)`: undoes `Lend`, unless the long string has been shared since.
    Reclaim,
    /// `(string, container, key)`: shares a long string, unless it is `container[key]`. The last two may be anything.
    ShareUnlessAt,
    Library(Builtin),
}

/// A *position* in a table is that of an entry, which may have been removed. In a string or an array it is an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Walk {
    /// `(container)`: a number that changes whenever a table gains or loses a key, and 0 for the others.
    Stamp,
    /// `(container, position, stamp)`: the first position from this one on that is in use, or else the end. It fails if
    /// the stamp is out of date.
    Seek,
    /// `(container)`: the position after the last.
    End,
    /// `(container, position)`: a copy of the key there, or the index.
    Key,
    /// `(container, position)`: the element there.
    Element,
    /// `(container, position)`: what a `for` with one pattern gives: a table's `Key`, and the others' `Element`.
    Item,
}

impl Service {
    const PLAIN: [Service; 27] = [
        Service::Fail,
        Service::Collect,
        Service::Remember,
        Service::NewString,
        Service::Grow,
        Service::Copy,
        Service::Plus,
        Service::PlusInPlace,
        Service::Concat,
        Service::ConcatInPlace,
        Service::Slice,
        Service::Unpack,
        Service::Recall,
        Service::Keep,
        Service::NewTable,
        Service::Probe,
        Service::Get,
        Service::Put,
        Service::Walk(Walk::Stamp),
        Service::Walk(Walk::Seek),
        Service::Walk(Walk::End),
        Service::Walk(Walk::Key),
        Service::Walk(Walk::Element),
        Service::Walk(Walk::Item),
        Service::Lend,
        Service::Reclaim,
        Service::ShareUnlessAt,
    ];
    pub const COUNT: usize = Service::PLAIN.len() + Builtin::ALL.len();

    /// Saving registers would cost more than many a library function does. Those that keep them are called on a rare
    /// path, beside an inline common case.
    pub const fn keeps_registers(self) -> bool {
        match self {
            Service::Library(builtin) => {
                matches!(builtin, Builtin::Equal | Builtin::StartsWith | Builtin::Push | Builtin::Pop | Builtin::Remove)
            }
            Service::Probe | Service::Concat | Service::ConcatInPlace | Service::NewTable | Service::Walk(_) => false,
            _ => true,
        }
    }

    /// The service's position in the context's table.
    pub fn index(self) -> usize {
        match self {
            Service::Library(builtin) => Service::PLAIN.len() + builtin as usize,
            _ => Service::PLAIN.iter().position(|&service| service == self).expect("every plain service is listed"),
        }
    }

    pub fn at(index: usize) -> Service {
        Service::PLAIN
            .get(index)
            .copied()
            .unwrap_or_else(|| Service::Library(Builtin::ALL[index - Service::PLAIN.len()]))
    }
}
