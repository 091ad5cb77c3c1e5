// Stresses a grid held as an array of arrays, with eight neighbours to a cell: the game of life inside a dead border.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 200;
enum { GENERATIONS = 1500 };

static int64_t **new_grid(int64_t n) {
  int64_t **grid = malloc((n + 2) * sizeof *grid);
  for (int64_t y = 0; y <= n + 1; y++) grid[y] = calloc(n + 2, sizeof **grid);
  return grid;
}

static void step(int64_t **old, int64_t **new, int64_t n) {
  for (int64_t y = 1; y <= n; y++) {
    for (int64_t x = 1; x <= n; x++) {
      int64_t above = old[y - 1][x - 1] + old[y - 1][x] + old[y - 1][x + 1];
      int64_t below = old[y + 1][x - 1] + old[y + 1][x] + old[y + 1][x + 1];
      int64_t crowd = above + old[y][x - 1] + old[y][x + 1] + below;
      new[y][x] = crowd == 3 || (crowd == 2 && old[y][x] == 1);
    }
  }
}

int main(void) {
  int64_t n = size, seed = 1, sum = 0;
  int64_t **grid = new_grid(n), **spare = new_grid(n);
  for (int64_t y = 1; y <= n; y++) {
    for (int64_t x = 1; x <= n; x++) grid[y][x] = (seed = seed * 2009 % 1000003) % 2;
  }
  for (int64_t generation = 1; generation <= GENERATIONS; generation++) {
    step(grid, spare, n);
    int64_t **old = grid;
    grid = spare;
    spare = old;
  }
  for (int64_t y = 0; y <= n + 1; y++) {
    for (int64_t x = 0; x <= n + 1; x++) sum = (sum * 31 + grid[y][x]) % 999983;
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
