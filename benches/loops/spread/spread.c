// Finds the least and the greatest of an array.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 20000;
enum { ROUNDS = 20000 };

static int64_t *random_numbers(int64_t n, int64_t seed) {
  int64_t *numbers = malloc(n * sizeof *numbers);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    numbers[i] = seed % 2001 - 1000;
  }
  return numbers;
}

static int64_t spread(const int64_t *numbers, int64_t n) {
  int64_t least = numbers[0], greatest = numbers[0];
  for (int64_t i = 0; i < n; i++) {
    if (numbers[i] < least) least = numbers[i];
    if (numbers[i] > greatest) greatest = numbers[i];
  }
  return greatest - least;
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t *numbers = random_numbers(n, 1);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    numbers[round % n] = round % 1500;
    check += spread(numbers, n);
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
