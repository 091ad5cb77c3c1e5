// Maps a picture that is held row by row, with one function of tail calls for both rows and columns.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 300;
enum { ROUNDS = 4000 };

static int64_t **new_picture(int64_t n, int64_t seed) {
  int64_t **rows = malloc(n * sizeof *rows);
  for (int64_t y = 0; y < n; y++) {
    rows[y] = malloc(n * sizeof **rows);
    for (int64_t x = 0; x < n; x++) {
      seed = seed * 2009 % 1000003;
      rows[y][x] = seed % 256;
    }
  }
  return rows;
}

static void brighten(int64_t **from, int64_t **to, int64_t n, int64_t amount) {
  for (int64_t y = 0; y < n; y++) {
    for (int64_t x = 0; x < n; x++) to[y][x] = from[y][x] + amount < 255 ? from[y][x] + amount : 255;
  }
}

int main(void) {
  int64_t n = size, check = 0;
  int64_t **picture = new_picture(n, 1), **bright = new_picture(n, 2);
  for (int64_t round = 1; round <= ROUNDS; round++) {
    brighten(picture, bright, n, round % 100);
    check += bright[round % n][round * 7 % n];
  }
  printf("%" PRId64 "\n", check);
  return 0;
}
