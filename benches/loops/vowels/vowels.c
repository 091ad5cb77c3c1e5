// Counts the chars of a set, with tail calls.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 100000;
enum { ROUNDS = 4000 };

static unsigned char *random_text(int64_t n, int64_t seed) {
  static const char alphabet[] = "the quick brown fox Jumps over a lazy Dog, 1024";
  unsigned char *text = malloc(n);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    text[i] = alphabet[seed % (sizeof alphabet - 1)];
  }
  return text;
}

static int64_t vowels(const unsigned char *text, int64_t n) {
  int64_t found = 0;
  for (int64_t i = 0; i < n; i++) {
    unsigned char c = text[i];
    found += (c == 'a') | (c == 'e') | (c == 'i') | (c == 'o') | (c == 'u');
  }
  return found;
}

int main(void) {
  int64_t n = size, check = 0;
  unsigned char *text = random_text(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    text[round % n] = round % 95 + 32;
    check += vowels(text, n);
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
