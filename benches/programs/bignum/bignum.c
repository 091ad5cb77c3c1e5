// Stresses long multiplication, with a carry and an index that is the sum of two counters.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t exponent = 40000;
enum { ROUNDS = 3, BASE = 10000 };

// The lowest digit comes first.
typedef struct { int64_t *digits, length; } Number;

static Number times(Number a, Number b) {
  int64_t length = a.length + b.length, *product = calloc(length, sizeof *product);
  for (int64_t i = 0; i < a.length; i++) {
    int64_t digit = a.digits[i], carry = 0;
    for (int64_t j = 0; j < b.length; j++) {
      int64_t sum = product[i + j] + digit * b.digits[j] + carry;
      product[i + j] = sum % BASE;
      carry = sum / BASE;
    }
    product[i + b.length] = carry;
  }
  return (Number){product, product[length - 1] == 0 ? length - 1 : length};
}

static Number power(int64_t n, int64_t times_over) {
  if (times_over == 0) {
    int64_t *one = malloc(sizeof *one);
    *one = 1;
    return (Number){one, 1};
  }
  Number root = power(n, times_over / 2), square = times(root, root);
  free(root.digits);
  if (times_over % 2 == 0) return square;
  Number result = times((Number){&n, 1}, square);
  free(square.digits);
  return result;
}

int main(void) {
  int64_t sum = 0;
  for (int64_t round = 1; round <= ROUNDS; round++) {
    Number result = power(5 + 2 * round, exponent);
    for (int64_t i = 0; i < result.length; i++) sum = (sum * 31 + result.digits[i]) % 999983;
    free(result.digits);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
