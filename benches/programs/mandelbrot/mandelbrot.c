// Stresses a pair that goes round a loop: the Mandelbrot set, in complex numbers with a fixed point.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>

static volatile int64_t size = 900;
enum { PATIENCE = 250 };
static const int64_t one = 1 << 24;

typedef struct { int64_t x, y; } Complex;

static Complex add(Complex a, Complex b) {
  return (Complex){a.x + b.x, a.y + b.y};
}

static Complex square(Complex z) {
  return (Complex){(z.x * z.x - z.y * z.y) >> 24, (z.x * z.y) >> 23};
}

static bool has_left(Complex z) {
  return z.x * z.x + z.y * z.y > 4 * one * one;
}

static int64_t steps(Complex c) {
  int64_t count = 0;
  for (Complex z = {0, 0}; count < PATIENCE && !has_left(z); count++) z = add(square(z), c);
  return count;
}

int main(void) {
  int64_t n = size, total = 0;
  for (int64_t row = 0; row < n; row++) {
    for (int64_t column = 0; column < n; column++) {
      total += steps((Complex){column * 3 * one / n - 2 * one, row * 2 * one / n - one});
    }
  }
  printf("%" PRId64 "\n", total);
  return 0;
}
