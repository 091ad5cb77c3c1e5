// Stresses a queue and the four neighbours of a cell: breadth-first search through a field of obstacles.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 400;
enum { ROUNDS = 60 };

typedef struct { int64_t y, x; } Cell;
static const Cell steps[4] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};

// The sum of the distances to all that can be reached.
static int64_t explore(char **field, int64_t n, Cell start) {
  int64_t **distance = malloc(n * sizeof *distance), total = 0;
  for (int64_t y = 0; y < n; y++) {
    distance[y] = malloc(n * sizeof **distance);
    for (int64_t x = 0; x < n; x++) distance[y][x] = -1;
  }
  Cell *queue = malloc(n * n * sizeof *queue), *last = queue;
  *last++ = start;
  distance[start.y][start.x] = 0;
  for (Cell *first = queue; first < last; first++) {
    int64_t y = first->y, x = first->x;
    total += distance[y][x];
    for (int i = 0; i < 4; i++) {
      int64_t v = y + steps[i].y, u = x + steps[i].x;
      if (v >= 0 && v < n && u >= 0 && u < n && field[v][u] == '.' && distance[v][u] < 0) {
        distance[v][u] = distance[y][x] + 1;
        *last++ = (Cell){v, u};
      }
    }
  }
  for (int64_t y = 0; y < n; y++) free(distance[y]);
  free(distance);
  free(queue);
  return total;
}

int main(void) {
  int64_t n = size, seed = 1, sum = 0;
  char **field = malloc(n * sizeof *field);
  for (int64_t y = 0; y < n; y++) {
    field[y] = malloc(n);
    for (int64_t x = 0; x < n; x++) field[y][x] = (seed = seed * 2009 % 1000003) % 4 == 0 ? '#' : '.';
  }
  for (int64_t round = 1; round <= ROUNDS; round++) sum += explore(field, n, (Cell){round * 37 % n, round * 91 % n});
  printf("%" PRId64 "\n", sum);
  return 0;
}
