// Stresses shifts, masks and a table of look-ups: the CRC-32 and the Adler-32 of a text.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 1000000;
enum { ROUNDS = 40 };
static uint32_t remainders[256];

static uint32_t crc(const uint8_t *text, int64_t length) {
  uint32_t bits = 0xFFFFFFFF;
  for (int64_t i = 0; i < length; i++) bits = remainders[(bits ^ text[i]) & 0xFF] ^ bits >> 8;
  return ~bits;
}

static uint32_t adler(const uint8_t *text, int64_t length) {
  uint32_t low = 1, high = 0;
  for (int64_t i = 0; i < length; i++) {
    low = (low + text[i]) % 65521;
    high = (high + low) % 65521;
  }
  return high << 16 | low;
}

int main(void) {
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t bits = byte;
    for (int i = 0; i < 8; i++) bits = bits & 1 ? 0xEDB88320 ^ bits >> 1 : bits >> 1;
    remainders[byte] = bits;
  }
  int64_t n = size, seed = 1, sum = 0;
  uint8_t *text = malloc(n);
  for (int64_t i = 0; i < n; i++) text[i] = (seed = seed * 2009 % 1000003) % 256;
  for (int64_t round = 1; round <= ROUNDS; round++) {
    text[round] = sum % 256;
    sum ^= crc(text, n) ^ adler(text, n);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
