//! A compiled program in memory: a header, code, literals, and the tables that describe the code.
//!
//! Every field is 32 bits, and every position is an offset from the header, so an image runs wherever it is mapped.
//! The tables cost nothing until the collector or an error reads them.

/// Declares a record of 32-bit fields, and the list of them that the compiler writes out.
macro_rules! record {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[repr(C)]
        pub struct $name<Field = u32> {
            $($(#[$field_doc])* pub $field: Field,)*
        }

        impl<Field> $name<Field> {
            pub const FIELD_NAMES: &[&str] = &[$(stringify!($field)),*];

            pub fn fields(self) -> impl Iterator<Item = Field> {
                [$(self.$field),*].into_iter()
            }
        }
    };
}

record! {
    Header {
        entry,
        global_count,
        /// How many words the program uses before the context, its globals included.
        program_words,
        largest_frame,
        /// 1 unless the program ends in `;` or `end`.
        prints_value,
        /// 1 if an element may be a string with room. Whoever copies elements must then share them.
        elements_own_strings,
        sites,
        origins,
        root_ranges,
        files,
        file_names,
        source,
        source_end,
        end,
    }
}

record! {
    /// A call that the runtime may find on the stack. The table is in order of address.
    Site {
        return_offset,
        /// From the end of this call's return address to the start of the next one.
        frame_bytes,
        origin,
        /// For a failed check, the code of its fault. Otherwise a bit for each register that may hold a heap value.
        detail,
        /// The function's first [`RootRange`].
        first_range,
        /// The call's number, in the numbering of the root ranges.
        point,
        /// How many slots at the start of the frame have copies of variables, for a debugger. They are no roots.
        homes,
    }
}

record! {
    /// A frame slot holds a live value that may be on the heap, at the calls from `first` up to but not `end`.
    ///
    /// The table is in order of `first`. Unlike a list of slots for each call, it stays small when many values live
    /// across many calls.
    RootRange {
        first,
        end,
        slot,
    }
}

record! {
    /// The expression that some code came from. All four positions are in the source.
    Origin {
        start,
        end,
        /// The function's name, which is empty at the top level.
        name_start,
        name_end,
        /// 1 + the origin of the call that this code was inlined at, or 0.
        caller,
        /// 1 inside the right side of `&&` or `||`.
        eager,
    }
}

record! {
    /// One file of the program. The table is in order of `start`.
    File {
        /// Where its text starts in the source.
        start,
        /// Where its name is in `file_names`.
        name_start,
        name_end,
    }
}

/// The tables of a mapped image.
#[derive(Clone, Copy, Default)]
pub struct Image {
    pub start: usize,
    pub header: Header,
    pub sites: &'static [Site],
    pub origins: &'static [Origin],
    pub root_ranges: &'static [RootRange],
    pub files: &'static [File],
    pub file_names: &'static [u8],
    pub source: &'static [u8],
}

impl Image {
    /// # Safety
    /// `start` is an image that the compiler wrote. It is aligned to a word, and stays mapped while the result is used.
    pub unsafe fn at(start: *const u8) -> Image {
        /// # Safety
        /// The image holds a table of `T` between the two offsets.
        unsafe fn table<T>(start: *const u8, from: u32, to: u32) -> &'static [T] {
            // SAFETY: the caller's promise.
            unsafe {
                std::slice::from_raw_parts(start.add(from as usize).cast(), (to - from) as usize / size_of::<T>())
            }
        }
        // SAFETY: the compiler writes the header first, and the tables one after another in the header's order.
        unsafe {
            let header: Header = *start.cast();
            Image {
                start: start as usize,
                header,
                sites: table(start, header.sites, header.origins),
                origins: table(start, header.origins, header.root_ranges),
                root_ranges: table(start, header.root_ranges, header.files),
                files: table(start, header.files, header.file_names),
                file_names: table(start, header.file_names, header.source),
                source: table(start, header.source, header.source_end),
            }
        }
    }

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.header.end as usize
    }

    /// The position in `sites` of the call that returns to this address.
    pub fn site_index(&self, return_address: usize) -> Option<usize> {
        let offset = u32::try_from(return_address.checked_sub(self.start)?).ok()?;
        self.sites.binary_search_by_key(&offset, |site| site.return_offset).ok()
    }

    /// The frame slots that may hold heap values during a call.
    pub fn root_slots(&self, site: &Site) -> impl Iterator<Item = u32> + use<> {
        let point = site.point;
        let begun = self.root_ranges[site.first_range as usize..].iter().take_while(move |range| range.first <= point);
        begun.filter(move |range| point < range.end).map(|range| range.slot)
    }
}

/// The collector compares each home with each root of its frame.
pub const MOST_HOMES: u32 = 256;
