// Calls the functions of library.bl, whose header the command line includes.

#include <math.h>
#include <pthread.h>
#include <stdio.h>

// The edges 0 -> 1, 1 -> 2 and 3 -> 0.
static const uint64_t starts[] = {0, 1, 2, 2, 3}, targets[] = {1, 2, 0};
static const double weights[] = {0, 2.5, 1};
static const blastoff_matrix pattern = {.rows = 4, .columns = 4, .starts = starts, .indices = targets};

static blastoff_matrix result;
static char *error;

static void show(const char *name, int status) {
  printf("%s: ", name);
  if (status) {
    puts(error);
  } else {
    printf("%dx%d of %s:", (int)result.rows, (int)result.columns, result.integers ? "integers" : "floats");
    for (uint64_t row = 0; row < result.rows; row++) {
      for (uint64_t column = 0; column < result.columns; column++) printf(" %g", blastoff_get(&result, row, column));
      printf(";");
    }
    puts("");
  }
  free(error);
  blastoff_free(&result);
}

// Counts the wrong answers to calls of which some fail.
static void *search(void *wrong) {
  for (int source = 0; source < 200; source++) {
    static const uint64_t reached[] = {3, 2, 1, 4};
    blastoff_matrix seen;
    int failed = graphs_reach(&pattern, source % 5, &seen, NULL);
    *(int *)wrong += source % 5 == 4 ? !failed : failed || seen.starts[4] != reached[source % 5];
    blastoff_free(&seen);
  }
  return NULL;
}

int main(void) {
  blastoff_matrix weighted = pattern;
  weighted.values = weights;
  blastoff_matrix lengths = weighted;
  lengths.background = INFINITY;
  const blastoff_matrix origin = {4, 1, (uint64_t[]){0, 1, 1, 1, 1}, (uint64_t[]){0}, NULL, (int64_t[]){0}, INFINITY};

  show("reach", graphs_reach(&pattern, 1, &result, &error));
  show("nearest", graphs_nearest(&lengths, &origin, &result, &error));
  show("scaled", graphs_scaled(&weighted, 0.5, &result, &error));
  show("square", graphs_square(&(blastoff_matrix){4, 4, starts, targets, (double[]){1, 0, 1}, NULL, 0}, &result, &error));
  show("again", graphs_square(&weighted, &result, &error));

  show("bounds", graphs_reach(&pattern, 4, &result, &error));
  blastoff_matrix bad = {.rows = 1, .columns = 2, .starts = (uint64_t[]){0, 2}, .indices = (uint64_t[]){1, 0}};
  show("unsorted", graphs_square(&bad, &result, &error));
  bad.indices = (uint64_t[]){0, 2};
  show("outside", graphs_square(&bad, &result, &error));
  bad.starts = (uint64_t[]){1, 0};
  show("starts", graphs_square(&bad, &result, &error));
  show("fraction", graphs_reach(&weighted, 0, &result, &error));
  show("background", graphs_nearest(&weighted, &origin, &result, &error));
  show("column", graphs_nearest(&lengths, &lengths, &result, &error));
  show("null", graphs_square(NULL, &result, &error));

  pthread_t threads[2];
  int wrong[2] = {0, 0};
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, search, &wrong[i]);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
  printf("threads: %d wrong\n", wrong[0] + wrong[1]);
  return 0;
}
