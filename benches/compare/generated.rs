//! A long program, in Sunbeam and in C, for timing compilers.
//!
//! It is made of parts with four functions each: arithmetic, a loop over an array, a loop over a string, and calls. All
//! of them run, on a value that neither compiler can know, so none can be dropped or folded away.

use fastrand::Rng;

const LINES_PER_PART: usize = 20;

pub struct Twins {
    pub sunbeam: String,
    pub c: String,
}

pub fn program(lines: usize) -> Twins {
    let mut random = Rng::with_seed(0);
    let mut sunbeam = String::new();
    let mut c = String::from("#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n");
    let mut main = String::from("int main(int argc, char **argv) {\n  long total = argc - 1;\n");
    let parts = lines / LINES_PER_PART;
    for part in 0..parts {
        let (factor, offset, size) = (random.u32(3..1000), random.u32(1..1000), random.u32(2..12));
        let text: String = (0..random.usize(5..30)).map(|_| random.lowercase()).collect();
        let letter = random.lowercase();
        let [first, second] = [(); 2].map(|()| match part {
            0 => String::from("b"),
            _ => format!("mix{}(b, {offset})", random.usize(..part)),
        });
        let total = if part == 0 { "length(args())" } else { "total" };
        let call = format!("step{part}({total})");
        let call = if part + 1 == parts { call } else { format!("let total = {call} in") };

        sunbeam += &format!(
            "\
def mix{part}(a, b):
  let c = (a * {factor} + b) % 1000003 in
  if c % 2 == 0: c / 2 + {offset} else: if c < b: b - c else: c + {first}
in
def fill{part}(items, i, seed):
  if i == length(items): items
  else:
    items[i] := mix{part}(seed, i);
    fill{part}(items, i + 1, (seed + {offset}) % 1009)
in
def count{part}(text, i, sum):
  if i == length(text): sum
  else: count{part}(text, i + 1, if text[i] == '{letter}': sum + i else: sum + 1)
in
def step{part}(b):
  let items = fill{part}(array({size}, 0), 0, b) in
  let sum = count{part}(\"{text}\", 0, {second}) in
  (items[0] + items[b % {size}] + sum) % 1000003
in
{call}
"
        );
        c += &format!(
            "\
static long mix{part}(long a, long b) {{
  long c = (a * {factor} + b) % 1000003;
  return c % 2 == 0 ? c / 2 + {offset} : c < b ? b - c : c + {first};
}}
static long *fill{part}(long *items, long length, long seed) {{
  for (long i = 0; i != length; i++, seed = (seed + {offset}) % 1009)
    items[i] = mix{part}(seed, i);
  return items;
}}
static long count{part}(const char *text, long sum) {{
  for (long i = 0, length = strlen(text); i != length; i++)
    sum = text[i] == '{letter}' ? sum + i : sum + 1;
  return sum;
}}
static long step{part}(long b) {{
  long *items = fill{part}(calloc({size}, sizeof(long)), {size}, b);
  long sum = count{part}(\"{text}\", {second});
  return (items[0] + items[b % {size}] + sum) % 1000003;
}}
"
        );
        main += &format!("  total = step{part}(total);\n");
    }
    assert_eq!(sunbeam.lines().count(), lines);
    Twins { sunbeam, c: c + &main + "  printf(\"%ld\\n\", total);\n}\n" }
}
