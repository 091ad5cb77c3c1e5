// Multiplies two arrays, and adds up the products.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 10000;
enum { ROUNDS = 30000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static int64_t dot(const int64_t *a, const int64_t *b, int64_t n) {
  int64_t sum = 0;
  for (int64_t i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1), *others = random_numbers(n, 2);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    numbers[round % n] = round % 1500;
    check += dot(numbers, others, n);
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
