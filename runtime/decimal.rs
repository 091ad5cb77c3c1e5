//! Numbers as decimal digits, eight at a time in one register.

/// The numbers below this have one group of digits.
pub const GROUP: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The eight digits of a number below [`GROUP`], one a byte, with the first lowest. Each step halves every lane, and
/// divides by multiplying.
#[inline]
fn digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = high | (fours - 100 * high) << 16;
    let high = (twos * 103) >> 10 & 0xf_000f_000f_000f;
    high | (twos - 10 * high) << 8
}

/// The chars of a number below [`GROUP`], as they lie in memory, and how many they are.
#[inline]
pub fn short_decimal(number: u64) -> (u64, usize) {
    let digits = digits(number);
    let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
    ((digits | ZEROS) >> (8 * leading_zeros), 8 - leading_zeros as usize)
}

#[inline]
pub fn decimal(number: i64, buffer: &mut [u8; 24]) -> &[u8] {
    let (mut rest, mut start) = (number.unsigned_abs(), buffer.len());
    while start == buffer.len() || rest > 0 {
        start -= 8;
        buffer[start..start + 8].copy_from_slice(&(digits(rest % GROUP) | ZEROS).to_le_bytes());
        rest /= GROUP;
    }
    start = buffer.len() - 1 - number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize;
    if number < 0 {
        start -= 1;
        buffer[start] = b'-';
    }
    &buffer[start..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digits_are_those_of_the_standard_library() {
        let edges = (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10_i64.pow(power) + step));
        let halves = (0..10_000).map(|half| half * 10_001);
        for number in edges.chain(halves).chain([i64::MAX]).flat_map(|number| [number, -number]) {
            let expected = number.to_string();
            assert_eq!(decimal(number, &mut [0; 24]), expected.as_bytes());
            if (number as u64) < GROUP {
                let (chars, count) = short_decimal(number as u64);
                assert_eq!(&chars.to_le_bytes()[..count], expected.as_bytes());
            }
        }
    }
}
