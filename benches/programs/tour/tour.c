// Stresses a search of every order of visits, written with the same call in a test and in its arm.
#include <inttypes.h>
#include <stdio.h>

enum { TOWNS = 12, FAR = 1000000000 };
static volatile int64_t first_seed = 1;
static int64_t distances[TOWNS][TOWNS];

// The shortest way home through each town that has no bit in `seen`. Each call is made once, so that nothing rests on
// what the C compiler notices.
static int64_t shortest(int64_t here, int64_t seen) {
  if (seen == (1 << TOWNS) - 1) return distances[here][0];
  int64_t best = FAR;
  for (int64_t next = 0; next < TOWNS; next++) {
    if (seen & 1 << next) continue;
    int64_t length = distances[here][next] + shortest(next, seen | 1 << next);
    if (length < best) best = length;
  }
  return best;
}

int main(void) {
  int64_t seed = first_seed;
  for (int from = 0; from < TOWNS; from++) {
    for (int to = 0; to < TOWNS; to++) distances[from][to] = (seed = seed * 2009 % 1000003) % 1000;
  }
  printf("%" PRId64 "\n", shortest(0, 1));
  return 0;
}
