// Adds one array to another, where any sum might overflow.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 1500;
enum { ROUNDS = 400000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static void add(int64_t *to, const int64_t *from, int64_t n) {
  for (int64_t i = 0; i < n; i++) to[i] += from[i];
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1), *sums = calloc(n, sizeof *sums);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    add(sums, numbers, n);
    check += sums[round % n];
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
