#include <stdint.h>
#include <stdlib.h>

#ifndef BLASTOFF_MATRIX_DEFINED
#define BLASTOFF_MATRIX_DEFINED

/* A matrix in compressed sparse rows. Row i has the entries from starts[i] up to starts[i + 1], in ascending
 * order of their columns. A column is a matrix with one column, and a number is one with one row too.
 *
 * An argument is copied, and stays the caller's. Its entries are `integers` unless that is null, or else `values`
 * unless that is null, or else 1. Its background must be the one that its parameter was compiled for.
 *
 * A result always has `values`. If it is a matrix of integers it also has `integers`, which are exact. */
typedef struct blastoff_matrix {
  uint64_t rows, columns;
  const uint64_t *starts;  /* rows + 1 of them, the first 0 */
  const uint64_t *indices; /* the column of each entry */
  const double *values;
  const int64_t *integers;
  double background; /* the value of every position that has no entry */
} blastoff_matrix;

/* The value at a position of a result. */
static inline double blastoff_get(const blastoff_matrix *result, uint64_t row, uint64_t column) {
  uint64_t low = result->starts[row], high = result->starts[row + 1];
  while (low < high) {
    uint64_t middle = low + (high - low) / 2;
    if (result->indices[middle] == column) return result->values[middle];
    if (result->indices[middle] < column) low = middle + 1;
    else high = middle;
  }
  return result->background;
}

/* Frees the arrays of a result. That of a call that failed has none. */
static inline void blastoff_free(blastoff_matrix *result) {
  free((void *)(uintptr_t)result->starts);
  result->starts = NULL;
}

#endif

/* Each function gives 0, or 1 if it failed. Then `*error` is its message, which the caller must free(); else it
 * is null. `result` and `error` may be null. A function of several results fills an array of them, and each must be
 * freed. Several threads may call at once. */
