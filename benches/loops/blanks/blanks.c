// Replaces the blanks of a string in place, and puts them back.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 100000;
enum { ROUNDS = 20000 };

static unsigned char *random_text(int64_t n, int64_t seed) {
  static const char alphabet[] = "the quick brown fox Jumps over a lazy Dog, 1024";
  unsigned char *text = malloc(n);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    text[i] = alphabet[seed % (sizeof alphabet - 1)];
  }
  return text;
}

static void swap(unsigned char *text, int64_t n, unsigned char old, unsigned char new) {
  for (int64_t i = 0; i < n; i++) text[i] = text[i] == old ? new : text[i];
}

int main(void) {
  int64_t n = size, check = 0;
  unsigned char *text = random_text(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    swap(text, n, ' ', '_');
    check += text[round % n];
    swap(text, n, '_', ' ');
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
