//! Sets of the kinds that a value can have.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

/// A set of kinds of value. The two booleans count as two kinds, since lists and searches end in `false`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Tags(u8);

impl Tags {
    pub const NONE: Tags = Tags(0);
    pub const NUMBER: Tags = Tags(1);
    pub const ARRAY: Tags = Tags(2);
    pub const STRING: Tags = Tags(4);
    pub const CHAR: Tags = Tags(8);
    pub const TRUE: Tags = Tags(16);
    pub const FALSE: Tags = Tags(32);
    pub const TABLE: Tags = Tags(64);
    pub const BOOLEAN: Tags = Tags::TRUE.or(Tags::FALSE);
    pub const TEXT: Tags = Tags::STRING.or(Tags::CHAR);
    /// What has positions that count from 0.
    pub const SEQUENCE: Tags = Tags::STRING.or(Tags::ARRAY);
    /// What `c[i]`, `length` and `for` take.
    pub const INDEXABLE: Tags = Tags::SEQUENCE.or(Tags::TABLE);
    /// What holds other values.
    pub const COLLECTION: Tags = Tags::ARRAY.or(Tags::TABLE);
    pub const ANY: Tags = Tags::NUMBER.or(Tags::INDEXABLE).or(Tags::CHAR).or(Tags::BOOLEAN);
    /// What is all in its word. The next two are the rest, so a new kind belongs to both until it is listed here.
    const IMMEDIATE: Tags = Tags::NUMBER.or(Tags::CHAR).or(Tags::BOOLEAN);
    /// What needs a root in a frame, and a barrier when it is stored.
    pub const ON_HEAP: Tags = Tags(Tags::ANY.0 & !Tags::IMMEDIATE.0);
    /// What `==` tells from a copy of itself.
    pub const WITH_IDENTITY: Tags = Tags::ON_HEAP;

    pub const fn or(self, other: Tags) -> Tags {
        Tags(self.0 | other.0)
    }

    /// Whether a value of this set can be one of `other`.
    pub fn overlaps(self, other: Tags) -> bool {
        self & other != Tags::NONE
    }

    /// Whether every value of this set is one of `other`.
    pub fn within(self, other: Tags) -> bool {
        self - other == Tags::NONE
    }
}

impl BitOr for Tags {
    type Output = Tags;

    fn bitor(self, other: Tags) -> Tags {
        self.or(other)
    }
}

impl BitAnd for Tags {
    type Output = Tags;

    fn bitand(self, other: Tags) -> Tags {
        Tags(self.0 & other.0)
    }
}

impl Sub for Tags {
    type Output = Tags;

    fn sub(self, other: Tags) -> Tags {
        Tags(self.0 & !other.0)
    }
}

/// Prints as `number|false`.
impl fmt::Debug for Tags {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [(Tags, &str); 9] = [
            (Tags::ANY, "any"),
            (Tags::NUMBER, "number"),
            (Tags::ARRAY, "array"),
            (Tags::STRING, "string"),
            (Tags::TABLE, "table"),
            (Tags::CHAR, "char"),
            (Tags::BOOLEAN, "boolean"),
            (Tags::TRUE, "true"),
            (Tags::FALSE, "false"),
        ];
        let mut rest = *self;
        for (tags, name) in NAMES {
            if tags.within(rest) {
                write!(out, "{}{name}", if rest == *self { "" } else { "|" })?;
                rest = rest - tags;
            }
        }
        if *self == Tags::NONE { out.write_str("nothing") } else { Ok(()) }
    }
}
