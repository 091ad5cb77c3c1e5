// Rotates the letters of a string, with a remainder in each turn.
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

static void rotate(unsigned char *text, int64_t n, unsigned char shift) {
  for (int64_t i = 0; i < n; i++) {
    unsigned char c = text[i];
    text[i] = c >= 'a' && c <= 'z' ? (unsigned char)(c - 'a' + shift) % 26 + 'a' : c;
  }
}

int main(void) {
  int64_t n = size, check = 0;
  unsigned char *text = random_text(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    rotate(text, n, round % 26);
    check += text[round % n];
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
