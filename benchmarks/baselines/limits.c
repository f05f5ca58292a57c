// What one core of this machine can do: fused multiply-adds in registers, and a copy through memory.
//   cc -O3 -march=native -mprefer-vector-width=512 limits.c -o limits
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef __AVX512F__
enum { LANES = 8 };
#else
enum { LANES = 4 };
#endif
typedef double vector __attribute__((vector_size(8 * LANES)));

static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec + t.tv_nsec * 1e-9; }

int main(int count, char **words) {
  enum { CHAINS = 12, TURNS = 100000000, VALUES = 1 << 25, COPIES = 10 };
  vector sums[CHAINS], factor = (vector){0} + 0.5 * count;
  for (int k = 0; k < CHAINS; k++) sums[k] = factor * k;
  double start = now(), kept = 0;
  for (long turn = 0; turn < TURNS; turn++)
    for (int k = 0; k < CHAINS; k++) sums[k] = sums[k] * factor + factor;
  double flops = 2.0 * LANES * CHAINS * TURNS / (now() - start);
  for (int k = 0; k < CHAINS; k++) kept += sums[k][0];

  double *from = malloc(8L * VALUES), *to = malloc(8L * VALUES);
  for (long i = 0; i < VALUES; i++) from[i] = to[i] = kept;
  start = now();
  for (int copy = 0; copy < COPIES; copy++) {
    for (long i = 0; i < VALUES; i++) to[i] = 0.5 * from[i];
    double *swap = from; from = to; to = swap;
  }
  printf("flops %g bytes %g kept %g\n", flops, 16.0 * VALUES * COPIES / (now() - start), from[count]);
}
