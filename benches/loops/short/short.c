// Adds up runs of a few elements, where vectors cannot help and must not hurt.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 1024;
enum { ROUNDS = 30000000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

unsigned char lengths[] = {2, 5, 3, 7};

static int64_t total(const int64_t *numbers, int64_t start, int64_t stop) {
  int64_t sum = 0;
  for (int64_t i = start; i <= stop; i++) sum += numbers[i];
  return sum;
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    int64_t start = round % 512;
    check += total(numbers, start, start + lengths[round % 4]);
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
