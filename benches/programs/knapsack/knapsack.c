// Stresses a table of rows whose width depends on the data, filled from the row above and then traced back.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 150;
enum { ROUNDS = 500 };

static int64_t *random_array(int64_t n, int64_t seed) {
  int64_t *items = malloc(n * sizeof *items);
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    items[i] = seed % 100 + 1;
  }
  return items;
}

static void fill_row(const int64_t *above, int64_t *row, int64_t capacity, int64_t weight, int64_t value) {
  for (int64_t room = 0; room <= capacity; room++) {
    int64_t without = above[room], with = room < weight ? 0 : above[room - weight] + value;
    row[room] = with > without ? with : without;
  }
}

int main(void) {
  int64_t n = size, capacity = 0, sum = 0;
  int64_t *weights = random_array(n, 777);
  for (int64_t i = 0; i < n; i++) capacity += weights[i];
  capacity /= 2;
  // best[i][room] is the most value that the first i items can give in that much room.
  int64_t **best = malloc((n + 1) * sizeof *best);
  for (int64_t i = 0; i <= n; i++) best[i] = calloc(capacity + 1, sizeof **best);

  for (int64_t round = 1; round <= ROUNDS; round++) {
    int64_t *values = random_array(n, round);
    for (int64_t i = 0; i < n; i++) fill_row(best[i], best[i + 1], capacity, weights[i], values[i]);
    free(values);
    sum += best[n][capacity];
    for (int64_t i = n, room = capacity; i > 0; i--) {
      if (best[i][room] == best[i - 1][room]) continue;
      room -= weights[i - 1];
      sum = (sum * 31 + i) % 999983;
    }
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
