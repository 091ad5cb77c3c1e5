// Stresses a quotient beside its remainder: sums of digits, and numbers read backwards.
#include <inttypes.h>
#include <stdio.h>

static volatile int64_t limit = 12000000;

static int64_t digit_sum(int64_t n) {
  int64_t sum = 0;
  for (; n > 0; n /= 10) sum += n % 10;
  return sum;
}

static int64_t backwards(int64_t n) {
  int64_t turned = 0;
  for (; n > 0; n /= 10) turned = turned * 10 + n % 10;
  return turned;
}

int main(void) {
  int64_t sums[100] = {0}, palindromes = 0;
  for (int64_t n = 1, last = limit; n <= last; n++) {
    sums[digit_sum(n)]++;
    if (backwards(n) == n) palindromes++;
  }
  printf("%" PRId64 "\n%" PRId64 "\n", sums[32], palindromes);
  return 0;
}
