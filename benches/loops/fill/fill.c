// Fills a part of an array.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 3000;
enum { ROUNDS = 400000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static void set(int64_t *numbers, int64_t start, int64_t stop, int64_t value) {
  for (int64_t i = start; i < stop; i++) numbers[i] = value;
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    set(numbers, round % 100, n - round % 50, round);
    check += numbers[round % n];
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
