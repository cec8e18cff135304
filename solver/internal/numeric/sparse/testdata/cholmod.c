// Times CHOLMOD on a matrix, for BenchmarkBesideCHOLMOD.
//
// Usage: cholmod simplicial|supernodal ROUNDS < MATRIX
// MATRIX is, in native byte order: int32 n, int32 start[n+1], int32 index[], float64 values[].
// Prints the least seconds of analysis, factorization and a solve with four right-hand sides,
// and the entries in the factor.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <time.h>

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void require(int ok, const char *what) {
  if (!ok) {
    fprintf(stderr, "%s failed\n", what);
    exit(1);
  }
}

static void read_all(void *to, size_t size, size_t count) {
  require(fread(to, size, count, stdin) == count, "reading the matrix");
}

int main(int argc, char **argv) {
  require(argc == 3, "reading the arguments");
  cholmod_common c;
  cholmod_start(&c);
  c.supernodal = strcmp(argv[1], "supernodal") ? CHOLMOD_SIMPLICIAL : CHOLMOD_SUPERNODAL;

  int n;
  read_all(&n, sizeof n, 1);
  cholmod_sparse *full = cholmod_allocate_sparse(n, n, 1, 0, 1, 0, CHOLMOD_REAL, &c);
  read_all(full->p, sizeof(int), n + 1);
  int entries = ((int *)full->p)[n];
  cholmod_reallocate_sparse(entries, full, &c);
  read_all(full->i, sizeof(int), entries);
  read_all(full->x, sizeof(double), entries);
  cholmod_sort(full, &c);
  // Each method is given the triangle that saves it a transposition.
  cholmod_sparse *a = cholmod_copy(full, c.supernodal == CHOLMOD_SUPERNODAL ? 1 : -1, 1, &c);

  int rounds = atoi(argv[2]);
  double analyze = INFINITY, factor = INFINITY, solve = INFINITY;
  cholmod_factor *l = NULL;
  for (int i = 0; i < rounds; i++) {
    cholmod_free_factor(&l, &c);
    double start = now();
    require((l = cholmod_analyze(a, &c)) != NULL, "the analysis");
    analyze = fmin(analyze, now() - start);
  }
  for (int i = 0; i < rounds; i++) {
    double start = now();
    require(cholmod_factorize(a, l, &c) && c.status == CHOLMOD_OK, "the factorization");
    factor = fmin(factor, now() - start);
  }
  cholmod_dense *b = cholmod_ones(n, 4, CHOLMOD_REAL, &c), *x = NULL, *y = NULL, *e = NULL;
  for (int i = 0; i < rounds; i++) {
    double start = now();
    require(cholmod_solve2(CHOLMOD_A, l, b, NULL, &x, NULL, &y, &e, &c), "the solve");
    solve = fmin(solve, now() - start);
  }
  printf("%g %g %g %g\n", analyze, factor, solve, c.lnz);
  return 0;
}
