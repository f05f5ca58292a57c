// dimers.toml by the direct method, written for that one model.
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "xoshiro.h"

int main(void) {
  long P = 0, D = 0;
  clock_t start = clock();
  for (double t = 0;;) {
    double made = 1000, decayed = made + P, paired = decayed + 0.001 * P * (P - 1), total = paired + 0.5 * D;
    if ((t -= log(uniform()) / total) > 15000) break;
    double level = uniform() * total;
    if (level < made) P++;
    else if (level < decayed) P--;
    else if (level < paired) P -= 2, D++;
    else P += 2, D--;
  }
  printf("seconds %.4f dimers %ld\n", (double)(clock() - start) / CLOCKS_PER_SEC, D);
}
