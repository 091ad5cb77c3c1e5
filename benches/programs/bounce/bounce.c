// Stresses functions that take and give pairs: balls that fall, and bounce around a box.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t count = 500;
enum { TICKS = 150000, SIDE = 1000000 };
static int64_t seed = 1;

typedef struct { int64_t x, y; } Vector;
typedef struct { Vector place, speed; } Ball;
typedef struct { int64_t place, speed; } Motion;

static Vector add(Vector a, Vector b) {
  return (Vector){a.x + b.x, a.y + b.y};
}

// A place and a speed along one axis, after any wall in the way.
static Motion reflect(int64_t place, int64_t speed) {
  if (place < 0) return (Motion){-place, -speed};
  if (place > SIDE) return (Motion){2 * SIDE - place, -speed};
  return (Motion){place, speed};
}

static int64_t random_below(int64_t limit) {
  return (seed = seed * 2009 % 1000003) % limit;
}

int main(void) {
  int64_t n = count, sum = 0;
  Ball *balls = malloc(n * sizeof *balls);
  for (Ball *ball = balls; ball < balls + n; ball++) {
    ball->place.x = random_below(SIDE);
    ball->place.y = random_below(SIDE);
    ball->speed.x = random_below(2000);
    ball->speed.y = random_below(2000);
  }
  for (int64_t tick = 1; tick <= TICKS; tick++) {
    for (Ball *ball = balls; ball < balls + n; ball++) {
      Vector speed = add(ball->speed, (Vector){0, -1}), place = add(ball->place, speed);
      Motion across = reflect(place.x, speed.x), up = reflect(place.y, speed.y);
      *ball = (Ball){{across.place, up.place}, {across.speed, up.speed}};
    }
  }
  for (Ball *ball = balls; ball < balls + n; ball++) sum = (sum * 31 + ball->place.x + ball->place.y) % 999983;
  printf("%" PRId64 "\n", sum);
  return 0;
}
