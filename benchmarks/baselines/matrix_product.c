// So many products of square matrices, by the BLAS:  matrix_product SIZE COUNT
#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    int n = atoi(argv[1]), count = atoi(argv[2]);
    double *a = aligned_alloc(64, 3 * sizeof(double) * n * n), *b = a + n * n, *c = b + n * n;
    for (int i = 0; i < 3 * n * n; i++) a[i] = drand48();

    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int i = 0; i < count; i++)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, b, n, 0, c, n);
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("seconds %f corner %f\n", end.tv_sec - start.tv_sec + 1e-9 * (end.tv_nsec - start.tv_nsec), c[0]);
}
