//! The ways in which a loop goes over the positions of a container.

/// How a loop moves `i` over `c`.
#[derive(Clone, Copy)]
pub struct Course {
    pub start: &'static str,
    pub is_over: &'static str,
    pub next: &'static str,
    /// The positions that a round uses.
    pub positions: &'static [&'static str],
}

const fn course(
    start: &'static str,
    is_over: &'static str,
    next: &'static str,
    positions: &'static [&'static str],
) -> Course {
    Course { start, is_over, next, positions }
}

pub const SAFE: &[Course] = &[
    course("0", "$i == length($c)", "$i + 1", &["$i"]),
    course("0", "$i == length($c)", "add1($i)", &["$i", "length($c) - 1 - $i"]),
    course("zero", "length($c) == $i", "1 + $i", &["$i", "$i / 2"]),
    course("0", "$i >= length($c)", "$i + 1", &["$i"]),
    course("0", "!($i < length($c))", "$i + 3", &["$i"]),
    course("0", "$i > length($c) - 1", "$i * 2 + 1", &["$i"]),
    course("0", "$i + 1 >= length($c)", "$i + 2", &["$i", "$i + 1"]),
    course("1", "$i >= length($c)", "$i + 1", &["$i", "$i - 1"]),
    course("1", "$i > length($c)", "$i + 1", &["$i - 1"]),
    course("length($c) - 1", "$i < 0", "$i - 1", &["$i"]),
    course("length($c) - 1", "$i == -1", "sub1($i)", &["$i"]),
    course("length($c)", "$i == 0", "$i - 1", &["$i - 1"]),
];

/// Each looks like a safe one, but leaves the bounds for some lengths or for all.
pub const FAULTY: &[Course] = &[
    course("0", "$i > length($c)", "$i + 1", &["$i"]),
    course("0", "$i == length($c)", "$i + 1", &["$i + 1"]),
    course("0", "$i == length($c)", "$i + 1", &["$i - 1"]),
    course("0", "$i == length($c)", "$i + 2", &["$i"]),
    course("0", "$i == length($c) + 1", "$i + 1", &["$i"]),
    course("2", "$i == length($c)", "$i + 1", &["$i"]),
    course("zero + 4", "$i == length($c)", "$i + 1", &["$i"]),
    course("zero - 1", "$i >= length($c)", "$i + 1", &["$i"]),
    course("0", "$i >= length($c)", "$i - 1", &["$i"]),
    course("length($c)", "$i < 0", "$i - 1", &["$i"]),
    course("length($c) - 1", "$i < -1", "$i - 1", &["$i"]),
    course("length($c) - 1", "$i == 0", "$i - 2", &["$i"]),
];

/// What follows `for $i in`, and the positions that a turn uses.
pub type Count = (&'static str, &'static [&'static str]);

pub const SAFE_COUNTS: &[Count] = &[
    ("0..length($c) - 1", &["$i"]),
    ("0..length($c) - 1", &["$i", "length($c) - 1 - $i"]),
    ("zero..length($c) - 1 by 3", &["$i"]),
    ("1..length($c) - 1", &["$i", "$i - 1"]),
    ("1..length($c) - 2", &["$i - 1", "$i", "$i + 1"]),
    ("1..length($c)", &["$i - 1"]),
    ("0..length($c) - 2 by 2", &["$i", "$i + 1"]),
    ("0..length($c) / 2 - 1", &["$i", "2 * $i + 1"]),
    ("length($c) - 1..0 by -1", &["$i"]),
    ("length($c) - 1..1 by zero - 2", &["$i", "$i - 1"]),
    ("0..min(length($c), 5) - 1", &["$i"]),
];

pub const FAULTY_COUNTS: &[Count] = &[
    ("0..length($c)", &["$i"]),
    ("0..length($c) - 1", &["$i + 1"]),
    ("0..length($c) - 1", &["$i - 1"]),
    ("0..length($c) - 1 by 2", &["$i + 1"]),
    ("zero - 1..length($c) - 1", &["$i"]),
    ("length($c)..0 by -1", &["$i"]),
    ("length($c) - 1..-1 by -1", &["$i"]),
    ("0..max(length($c), 5) - 1", &["$i"]),
    ("0..length($c) - 1 by zero", &["$i"]),
];
