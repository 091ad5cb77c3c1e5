//! Numbers to decimal digits, eight at a time in one register, and back.

use super::padded::Padded;

/// The numbers below this have one group of digits.
pub const GROUP: u64 = 100_000_000;
/// The most chars that a number takes.
pub const LONGEST: usize = 20;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The eight digits of a number below [`GROUP`], one a byte, with the first lowest. Each step halves every lane, and
/// divides by multiplying.
#[inline]
const fn digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = high | (fours - 100 * high) << 16;
    let high = (twos * 103) >> 10 & 0xf_000f_000f_000f;
    high | (twos - 10 * high) << 8
}

/// The chars of a number below [`GROUP`], as they lie in memory, and how many they are.
#[inline(always)]
pub fn short_decimal(number: u64) -> (u64, usize) {
    /// The digits of each number below 1,000, as the last three of four.
    static THREES: [u32; 1000] = {
        let mut threes = [0; _];
        let mut number = 0;
        while number < 1000 {
            threes[number as usize] = (digits(number) >> 32) as u32;
            number += 1;
        }
        threes
    };
    let three = |number: u64| u64::from(THREES[number as usize]);
    // Most numbers are small, and two loads are done long before six multiplications.
    let digits =
        if number < 1_000_000 { three(number / 1000) << 8 | three(number % 1000) << 32 } else { digits(number) };
    let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
    ((digits | ZEROS) >> (8 * leading_zeros), 8 - leading_zeros as usize)
}

/// Gives the chars of any number in the same way, up to eight at a time.
#[inline(always)]
pub fn for_each_group(number: i64, mut visit: impl FnMut(u64, usize)) {
    let size = number.unsigned_abs();
    if number < 0 {
        visit(b'-'.into(), 1);
    }
    let (first, later_groups) = match size {
        ..GROUP => (size, 0),
        _ if size < GROUP * GROUP => (size / GROUP, 1),
        _ => (size / (GROUP * GROUP), 2),
    };
    let (chars, count) = short_decimal(first);
    visit(chars, count);
    if later_groups > 1 {
        visit(digits(size / GROUP % GROUP) | ZEROS, 8);
    }
    if later_groups > 0 {
        visit(digits(size % GROUP) | ZEROS, 8);
    }
}

/// How many chars a number takes.
#[inline]
pub fn length(number: i64) -> usize {
    static POWERS: [u64; 20] = {
        let mut powers = [1; _];
        let mut exponent = 1;
        while exponent < powers.len() {
            powers[exponent] = 10 * powers[exponent - 1];
            exponent += 1;
        }
        powers
    };
    let size = number.unsigned_abs() | 1;
    // 1233 / 4096 is just under the decimal logarithm of 2.
    let at_least = ((size.ilog2() as usize + 1) * 1233) >> 12;
    usize::from(number < 0) + at_least + usize::from(size >= POWERS[at_least])
}

/// A sign and digits at the start of a text. No digits are 0.
pub struct Numeral {
    /// None if it does not fit in 64 bits.
    pub number: Option<i64>,
    pub digit_count: usize,
    pub length: usize,
}

impl Numeral {
    /// The usual case, with no branch on how many digits there are: some of them after at most a `-`, in under eight chars.
    #[inline(always)]
    pub fn short(text: Padded<'_>) -> Option<Numeral> {
        let is_negative = text.leading_word() as u8 == b'-';
        let digits = text.leading_word() >> (8 * u32::from(is_negative)) ^ ZEROS;
        // Adding 118 takes a byte above 9 to the top bit. What that carries spoils only later bytes.
        let others = (digits.wrapping_add(u64::from_le_bytes([118; 8])) | digits) & u64::from_le_bytes([128; 8]);
        let digit_count = others.trailing_zeros() as usize / 8;
        let length = Some(usize::from(is_negative) + digit_count).filter(|&length| digit_count > 0 && length < 8)?;
        let twos = (digits << (64 - 8 * digit_count)).wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
        let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0xffff_0000_ffff;
        let size = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64;
        let number = Some(std::hint::select_unpredictable(is_negative, -size, size));
        Some(Numeral { number, digit_count, length })
    }

    pub fn at_start_of(text: &[u8]) -> Numeral {
        /// So many digits cannot overflow.
        const SAFE_DIGITS: usize = 18;
        let first = text.first().copied().unwrap_or(0);
        let (is_negative, sign_length) = (first == b'-', usize::from((first == b'-') | (first == b'+')));
        let digits =
            || text[sign_length..].iter().map(|code| i64::from(code.wrapping_sub(b'0'))).take_while(|&it| it < 10);
        let (wrapped, digit_count) =
            digits().fold((0_i64, 0), |(size, count), digit| (size.wrapping_mul(10).wrapping_add(digit), count + 1));
        let size = match digit_count {
            ..=SAFE_DIGITS => Some(wrapped),
            _ => digits().try_fold(0, |size: i64, digit| size.checked_mul(10)?.checked_add(digit)),
        };
        let number = size.map(|size| if is_negative { -size } else { size });
        Numeral { number, digit_count, length: sign_length + digit_count }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digits_are_those_of_the_standard_library() {
        let edges = (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10_i64.pow(power) + step));
        let halves = (0..10_000).map(|half| half * 10_001);
        let bits = (0..63).flat_map(|bit| [(1 << bit) - 1, 1 << bit]);
        for number in edges.chain(halves).chain(bits).chain([i64::MAX]).flat_map(|number| [number, -number]) {
            let mut written: Vec<u8> = Vec::new();
            for_each_group(number, |chars, count| written.extend(&chars.to_le_bytes()[..count]));
            assert_eq!(written, number.to_string().as_bytes());
            assert_eq!(length(number), written.len());
            assert_eq!(Numeral::at_start_of(&written).number, Some(number));
            written.extend(b"\xfa9 and at least two blocks of padding");
            let short = Numeral::short(Padded::within(&written)).and_then(|numeral| numeral.number);
            assert_eq!(short, Some(number).filter(|number| (-999_999..10_000_000).contains(number)));
        }
    }
}
