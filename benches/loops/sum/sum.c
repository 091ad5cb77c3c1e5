// Adds up an array that fits in the first cache.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 2000;
enum { ROUNDS = 500000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static int64_t total(const int64_t *numbers, int64_t n) {
  int64_t sum = 0;
  for (int64_t i = 0; i < n; i++) sum += numbers[i];
  return sum;
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    numbers[round % n] = round % 1500;
    check += total(numbers, n);
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
