// Stresses a binary heap and scattered reads, in Dijkstra's shortest paths over a hilly grid.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 1200;
enum { FAR = 1000000000 };

// The heap is two arrays, of distances and of their cells.
static int64_t *heights, *distances, *keys, *places;

static void put(int64_t i, int64_t key, int64_t place) {
  keys[i] = key;
  places[i] = place;
}

static void sift_up(int64_t i, int64_t key, int64_t place) {
  while (i > 0) {
    int64_t parent = (i - 1) / 2;
    if (keys[parent] <= key) break;
    put(i, keys[parent], places[parent]);
    i = parent;
  }
  put(i, key, place);
}

static void sift_down(int64_t count, int64_t key, int64_t place) {
  int64_t i = 0;
  for (int64_t child; (child = 2 * i + 1) < count; i = child) {
    if (child + 1 < count && keys[child + 1] < keys[child]) child++;
    if (key <= keys[child]) break;
    put(i, keys[child], places[child]);
  }
  put(i, key, place);
}

static int64_t relax(int64_t from, int64_t to, int64_t count) {
  int64_t distance = distances[from] + 1 + imaxabs(heights[to] - heights[from]);
  if (distance >= distances[to]) return count;
  distances[to] = distance;
  sift_up(count, distance, to);
  return count + 1;
}

int main(void) {
  int64_t n = size, cells = n * n, sum = 0;
  heights = malloc(cells * sizeof *heights);
  distances = malloc(cells * sizeof *distances);
  keys = calloc(cells, sizeof *keys);
  places = calloc(cells, sizeof *places);
  for (int64_t i = 0, seed = 1; i < cells; i++) {
    seed = seed * 2009 % 1000003;
    heights[i] = seed % 100;
    distances[i] = FAR;
  }
  distances[0] = 0;
  for (int64_t count = 1; count > 0;) {
    int64_t key = keys[0], cell = places[0];
    count--;
    sift_down(count, keys[count], places[count]);
    if (key > distances[cell]) continue;
    int64_t column = cell % n;
    if (column > 0) count = relax(cell, cell - 1, count);
    if (column < n - 1) count = relax(cell, cell + 1, count);
    if (cell >= n) count = relax(cell, cell - n, count);
    if (cell < cells - n) count = relax(cell, cell + n, count);
  }
  for (int64_t i = 0; i < cells; i++) sum = (sum * 31 + distances[i]) % 999983;
  printf("%" PRId64 "\n", sum);
  return 0;
}
