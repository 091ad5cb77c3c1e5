// Maps one string into another, with a condition on a range of chars.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 100000;
enum { ROUNDS = 30000 };

static unsigned char *random_text(int64_t n, int64_t seed) {
  static const char alphabet[] = "the quick brown fox Jumps over a lazy Dog, 1024";
  unsigned char *text = malloc(n);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    text[i] = alphabet[seed % (sizeof alphabet - 1)];
  }
  return text;
}

static void capitals(const unsigned char *from, unsigned char *to, int64_t n) {
  for (int64_t i = 0; i < n; i++) to[i] = from[i] >= 'a' && from[i] <= 'z' ? from[i] - 32 : from[i];
}

int main(void) {
  int64_t n = size, check = 0;
  unsigned char *text = random_text(n, 1), *loud = malloc(n);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    text[round % n] = round % 95 + 32;
    capitals(text, loud, n);
    check += loud[round * 7 % n];
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
