// Stresses an encoder that appends one char or several, as its input decides: percent-encoding of URLs.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile int64_t size = 40000;
enum { ROUNDS = 500, PIECE_COUNT = 10, LONGEST_PIECE = 10 };
static const char *const pieces[PIECE_COUNT] = {
  "search", "Sunbeam", "2024", "compiler", "/", "?q=", " ", "index.html", "café", "a-b_c",
};
static const char hex[] = "0123456789ABCDEF";

static bool is_plain(uint8_t c) {
  bool is_letter = (c | 32) >= 'a' && (c | 32) <= 'z';
  return is_letter || (c >= '0' && c <= '9') || c == '-' || c == '_' || c == '.';
}

// `escaped` has room for the worst case. Gives the length.
static int64_t escape(const uint8_t *text, int64_t length, uint8_t *escaped) {
  uint8_t *out = escaped;
  for (int64_t i = 0; i < length; i++) {
    uint8_t c = text[i];
    if (is_plain(c)) {
      *out++ = c;
    } else if (c == ' ') {
      *out++ = '+';
    } else {
      *out++ = '%';
      *out++ = hex[c / 16];
      *out++ = hex[c % 16];
    }
  }
  return out - escaped;
}

int main(void) {
  int64_t n = size, seed = 1, sum = 0;
  char *text = malloc(n * LONGEST_PIECE + 1), *end = text;
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    end = stpcpy(end, pieces[seed % PIECE_COUNT]);
  }
  for (int64_t round = 1; round <= ROUNDS; round++) {
    text[round] = sum % 256;
    uint8_t *escaped = malloc(3 * (end - text));
    int64_t length = escape((uint8_t *)text, end - text, escaped);
    sum = (sum * 31 + length + escaped[round * 97]) % 999983;
    free(escaped);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
