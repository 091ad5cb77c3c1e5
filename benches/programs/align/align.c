// Stresses a table of dynamic programming, indexed by row and column: the best alignment of two strands of DNA.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 600;
enum { ROUNDS = 300 };
static int64_t seed = 1;

static int64_t max(int64_t a, int64_t b) {
  return a > b ? a : b;
}

static char *strand(int64_t n) {
  char *bases = malloc(n);
  for (int64_t i = 0; i < n; i++) bases[i] = "ACGT"[(seed = seed * 2009 % 1000003) % 4];
  return bases;
}

// score[i][j] is the best for the first i bases of one strand and the first j of the other.
static int64_t align(int64_t **score, const char *a, const char *b, int64_t n) {
  for (int64_t i = 1; i <= n; i++) {
    for (int64_t j = 1; j <= n; j++) {
      int64_t paired = score[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 3 : -1);
      score[i][j] = max(paired, max(score[i - 1][j], score[i][j - 1]) - 2);
    }
  }
  return score[n][n];
}

int main(void) {
  int64_t n = size, sum = 0;
  int64_t **score = malloc((n + 1) * sizeof *score);
  for (int64_t i = 0; i <= n; i++) {
    score[i] = calloc(n + 1, sizeof **score);
    score[i][0] = score[0][i] = -2 * i;
  }
  for (int64_t round = 1; round <= ROUNDS; round++) {
    char *a = strand(n), *b = strand(n);
    sum += align(score, a, b, n);
    free(a);
    free(b);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
