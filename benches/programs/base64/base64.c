// Stresses an encoder that appends four chars a turn, and a decoder that appends three.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 300000;
enum { ROUNDS = 500 };
static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static uint8_t worth[256];

// The size is a multiple of 3, so nothing is padded.
static uint8_t *encode(const uint8_t *data, int64_t length) {
  uint8_t *text = malloc(length / 3 * 4), *out = text;
  for (int64_t i = 0; i + 3 <= length; i += 3) {
    uint32_t bits = data[i] << 16 | data[i + 1] << 8 | data[i + 2];
    *out++ = alphabet[bits >> 18];
    *out++ = alphabet[bits >> 12 & 63];
    *out++ = alphabet[bits >> 6 & 63];
    *out++ = alphabet[bits & 63];
  }
  return text;
}

static uint8_t *decode(const uint8_t *text, int64_t length) {
  uint8_t *data = malloc(length / 4 * 3), *out = data;
  for (int64_t i = 0; i + 4 <= length; i += 4) {
    uint32_t bits = worth[text[i]] << 18 | worth[text[i + 1]] << 12 | worth[text[i + 2]] << 6 | worth[text[i + 3]];
    *out++ = bits >> 16;
    *out++ = bits >> 8;
    *out++ = bits;
  }
  return data;
}

int main(void) {
  int64_t n = size, encoded = n / 3 * 4, seed = 1, sum = 0;
  for (int i = 0; i < 64; i++) worth[(uint8_t)alphabet[i]] = i;
  uint8_t *data = malloc(n);
  for (int64_t i = 0; i < n; i++) data[i] = (seed = seed * 2009 % 1000003) % 256;
  for (int64_t round = 1; round <= ROUNDS; round++) {
    data[round] = sum % 256;
    uint8_t *text = encode(data, n);
    free(data);
    data = decode(text, encoded);
    sum = (sum * 31 + text[round * 4 / 3] + data[round * 997 % n] + encoded) % 999983;
    free(text);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
