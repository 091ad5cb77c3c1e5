// Stresses a tokenizer: unpredictable branches on chars, short inner loops, and looking up keywords.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile int64_t size = 500000;
enum { ROUNDS = 25, PIECE_COUNT = 21, LONGEST_PIECE = 12, KEYWORD_COUNT = 5 };
enum { KEYWORD = 1, NAME, NUMBER, STRING, SYMBOL };
static const char *const pieces[PIECE_COUNT] = {
  "let ", "in ", "if ", "else ", "def ", "index ", "x ", "total_2 ", "define ", "0 ", "42 ", "65535 ",
  "+ ", "<= ", "== ", "(", ")", ", ", "\"some text\" ", "# a comment\n", "\n    ",
};
static const char *const keywords[KEYWORD_COUNT] = {"let", "in", "if", "else", "def"};
static const int64_t keyword_lengths[KEYWORD_COUNT] = {3, 2, 2, 4, 3};

static char *generate(int64_t n, int64_t seed) {
  char *text = malloc(n * LONGEST_PIECE + 2), *end = text;
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    end = stpcpy(end, pieces[seed % PIECE_COUNT]);
  }
  strcpy(end, "\n");
  return text;
}

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || c == '_';
}

// The word points into the text.
static int64_t look_up(const char *word, int64_t length) {
  for (int64_t k = 0; k < KEYWORD_COUNT; k++) {
    if (keyword_lengths[k] == length && memcmp(keywords[k], word, length) == 0) return k;
  }
  return -1;
}

static int64_t mix(int64_t sum, int64_t kind, int64_t value) {
  return (sum * 31 + kind * 7 + value) % 999983;
}

// The text ends with a line break, so no token runs off its end.
static int64_t checksum(const char *text, int64_t length, int64_t sum) {
  for (int64_t i = 0; i < length;) {
    int64_t first = i;
    char c = text[i++];
    if (c == ' ' || c == '\n') continue;
    if (is_letter(c)) {
      while (is_letter(text[i]) || is_digit(text[i])) i++;
      int64_t k = look_up(text + first, i - first);
      sum = k < 0 ? mix(sum, NAME, i - first) : mix(sum, KEYWORD, k);
    } else if (is_digit(c)) {
      int64_t value = c - '0';
      while (is_digit(text[i])) value = value * 10 + text[i++] - '0';
      sum = mix(sum, NUMBER, value);
    } else if (c == '"') {
      while (text[i] != '"') i++;
      sum = mix(sum, STRING, i++ - first);
    } else if (c == '#') {
      while (text[i] != '\n') i++;
    } else {
      if (text[i] == '=') i++;
      sum = mix(sum, SYMBOL, c);
    }
  }
  return sum;
}

int main(void) {
  char *text = generate(size, 1);
  int64_t length = strlen(text), sum = 0;
  for (int64_t round = 1; round <= ROUNDS; round++) sum = checksum(text, length, sum);
  printf("%" PRId64 "\n", sum);
  free(text);
  return 0;
}
