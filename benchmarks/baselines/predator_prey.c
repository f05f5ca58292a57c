// examples/lattice-predator-prey.toml, written for that one model: one animal to a site, and a list of each kind.
#include <stdio.h>
#include <time.h>

#include "xoshiro.h"

enum { L = 150, SITES = L * L, STEPS = 4000, EMPTY = 0, PREDATOR, PREY };
static const double HOP = 1, DEATH = 0.5, BIRTH = 0.5, PREDATION = 2;

static char kind[SITES];
static int place[SITES], list[3][SITES], count[3], neighbour[SITES][4];

static inline void put(int site, int what, int at) { kind[site] = what, place[site] = at, list[what][at] = site; }

static inline void add(int site, int what) { put(site, what, count[what]++); }

static inline void take(int site, int what) {
  put(list[what][--count[what]], what, place[site]);
  kind[site] = EMPTY;
}

int main(void) {
  for (int site = 0; site < SITES; site++) {
    int x = site % L, y = site / L, *next = neighbour[site];
    next[0] = y * L + (x + 1) % L, next[1] = y * L + (x + L - 1) % L;
    next[2] = (y + 1) % L * L + x, next[3] = (y + L - 1) % L * L + x;
    add(site, uniform() < 0.5 ? PREDATOR : PREY);
  }

  double meals = 0, exposure = 0;
  clock_t start = clock();
  for (int step = 0; step < STEPS; step++) {
    int attempts = count[PREDATOR] + count[PREY];
    if (step == STEPS / 2) meals = exposure = 0;
    exposure += (double)count[PREDATOR] * attempts / ((HOP + DEATH + PREDATION) * count[PREDATOR] + (HOP + BIRTH) * count[PREY]);
    while (attempts--) {
      double predators = (HOP + DEATH + PREDATION) * count[PREDATOR];
      double level = uniform() * (predators + (HOP + BIRTH) * count[PREY]);
      int what = level < predators ? PREDATOR : PREY;
      uint64_t random = bits();
      int at = (random >> 32) * count[what] >> 32, site = list[what][at], next = neighbour[site][random & 3];
      level -= what == PREY ? predators : 0;
      if (level < HOP * count[what]) {
        if (kind[next] == EMPTY) put(next, what, at), kind[site] = EMPTY;
      } else if (what == PREY) {
        if (kind[next] == EMPTY) add(next, PREY);
      } else if (level < (HOP + DEATH) * count[PREDATOR]) {
        take(site, PREDATOR);
      } else if (kind[next] == PREY) {
        take(next, PREY), add(next, PREDATOR), meals++;
      }
    }
  }
  printf("seconds %.4f predation_rate %.6f\n", (double)(clock() - start) / CLOCKS_PER_SEC, meals / exposure);
}
