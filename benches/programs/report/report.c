// Stresses turning numbers into text and padding it: pages of an invoice, in columns.
// It writes its own digits, which is several times as fast as printf.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile int64_t pages = 2000;
enum { ROWS = 2000, GOODS = 7, LONGEST_ROW = 128 };
static const char *const goods[GOODS] = {"bolt", "washer", "hinge", "padlock", "wing nut", "bracket", "spring clip"};

// Writes the digits so that they stop at `end`, and gives their start.
static char *digits(char *end, int64_t n) {
  do *--end = '0' + n % 10;
  while (n /= 10);
  return end;
}

static char *align_right(char *out, const char *start, const char *end, int64_t width) {
  for (int64_t i = end - start; i < width; i++) *out++ = ' ';
  while (start < end) *out++ = *start++;
  return out;
}

static char *put_number(char *out, int64_t n, int64_t width) {
  char text[24], *end = text + sizeof text;
  return align_right(out, digits(end, n), end, width);
}

static char *put_money(char *out, int64_t cents, int64_t width) {
  char text[24], *end = text + sizeof text;
  end[-1] = '0' + cents % 10;
  end[-2] = '0' + cents / 10 % 10;
  end[-3] = '.';
  return align_right(out, digits(end - 3, cents / 100), end, width);
}

static char *put_padded(char *out, const char *text, int64_t width) {
  memset(out, ' ', width);
  memcpy(out, text, strlen(text));
  return out + width;
}

int main(void) {
  int64_t seed = 1, sum = 0;
  for (int64_t number = 1, last = pages; number <= last; number++) {
    char *page = malloc(ROWS * LONGEST_ROW), *out = page;
    for (int64_t row = 1, total = 0; row <= ROWS; row++) {
      seed = seed * 2009 % 1000003;
      int64_t count = seed % 250 + 1, price = seed % 9973;
      total += count * price;
      out = put_number(out, row, 5);
      *out++ = ' ';
      out = put_padded(out, goods[seed % GOODS], 12);
      out = put_number(out, count, 5);
      out = put_money(out, price, 9);
      out = put_money(out, total, 14);
      *out++ = '\n';
    }
    sum = (sum * 31 + (out - page) + page[number * 37] + out[-2]) % 999983;
    free(page);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
