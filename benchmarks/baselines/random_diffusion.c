// examples/random-diffusion.toml as a plain loop over runs, with the three weights of each node computed once.
//   cc -O3 random_diffusion.c -lm -o random_diffusion
//   ./random_diffusion < runs.csv      (a header, then run,a,c,... on each line)
#include <math.h>
#include <stdio.h>
#include <time.h>

enum { M = 80, N = 10000 };

static double middle(double a, double c) {
  const double h = 1.0 / M, k = 1.0 / N, e = exp(1);
  static double west[M + 1], own[M + 1], east[M + 1], first[M + 1], second[M + 1];
  double *u = first, *next = second;
  for (int i = 0; i <= M; i++) {
    double p = a * exp(-i * h);
    west[i] = k / (h * h) * (p + h * p / 2);
    east[i] = k / (h * h) * (p - h * p / 2);
    own[i] = 1 + k * c - 2 * k * p / (h * h);
    u[i] = exp(2 * i * h) / 2;
  }
  for (int n = 1; n <= N; n++) {
    for (int i = 1; i < M; i++) next[i] = west[i] * u[i - 1] + own[i] * u[i] + east[i] * u[i + 1];
    double t = n * k, growth = exp(c * t), *old = u;
    next[0] = growth * (0.5 + a * t);
    next[M] = growth * (e * e / 2 + a * e * t);
    u = next;
    next = old;
  }
  return u[M / 2];
}

int main(void) {
  double a, c, sum = 0;
  long runs = 0;
  if (scanf("%*[^\n]") == EOF) return 2;
  clock_t start = clock();
  for (; scanf("%*d,%lf,%lf%*[^\n]", &a, &c) == 2; runs++) sum += middle(a, c);
  printf("seconds %.4f mean %.12f\n", (double)(clock() - start) / CLOCKS_PER_SEC, sum / runs);
}
