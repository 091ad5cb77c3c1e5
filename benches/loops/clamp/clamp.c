// Maps one array into another, with two conditions.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 10000;
enum { ROUNDS = 40000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static void clamp(const int64_t *from, int64_t *to, int64_t n, int64_t low, int64_t high) {
  for (int64_t i = 0; i < n; i++) to[i] = from[i] < low ? low : from[i] > high ? high : from[i];
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1), *clamped = malloc(n * sizeof *clamped);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    clamp(numbers, clamped, n, -(round % 700), round % 900);
    check += clamped[round % n];
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
