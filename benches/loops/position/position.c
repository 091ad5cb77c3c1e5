// Searches an array, and leaves at the first match.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 20000;
enum { ROUNDS = 150000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static int64_t position(const int64_t *numbers, int64_t n, int64_t wanted) {
  for (int64_t i = 0; i < n; i++) {
    if (numbers[i] == wanted) return i;
  }
  return -1;
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    check += position(numbers, n, round % 2050 - 1025);
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
