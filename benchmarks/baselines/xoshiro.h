// xoshiro256++ (Blackman and Vigna 2021), which rdhpc uses too.
#include <stdint.h>

static uint64_t a = 0x9E3779B97F4A7C15, b = 0xBF58476D1CE4E5B9, c = 0x94D049BB133111EB, d = 1;

static inline uint64_t bits(void) {
  uint64_t sum = a + d, result = (sum << 23 | sum >> 41) + a, shifted = b << 17;
  c ^= a, d ^= b, b ^= c, a ^= d, c ^= shifted, d = d << 45 | d >> 19;
  return result;
}

static inline double uniform(void) { return ((int64_t)(bits() >> 12) + 0.5) * 0x1p-52; }
