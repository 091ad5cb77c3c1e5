// Stresses a table that one loop over rows and columns fills: the cheapest way down and right through a field.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 300;
enum { ROUNDS = 1500 };

static int64_t **random_rows(int64_t n, int64_t seed) {
  int64_t **rows = malloc((n + 1) * sizeof *rows);
  for (int64_t y = 0; y <= n; y++) {
    rows[y] = malloc((n + 1) * sizeof **rows);
    for (int64_t x = 0; x <= n; x++) rows[y][x] = (seed = seed * 2009 % 1000003) % 100;
  }
  return rows;
}

// The first row and the first column are the costs of starting there.
static int64_t cheapest(int64_t **tolls, int64_t **costs, int64_t n) {
  for (int64_t y = 1; y <= n; y++) {
    for (int64_t x = 1; x <= n; x++) {
      int64_t above = costs[y - 1][x], left = costs[y][x - 1];
      costs[y][x] = tolls[y][x] + (above < left ? above : left);
    }
  }
  return costs[n][n];
}

int main(void) {
  int64_t n = size, sum = 0, **tolls = random_rows(n, 1), **costs = random_rows(n, 2);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    tolls[n - round % 7][n - round % 5] = round % 100;
    sum += cheapest(tolls, costs, n);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
