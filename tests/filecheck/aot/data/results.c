// Calls the function of results.bl, whose header the command line includes.

#include <stdio.h>

int main(void) {
  blastoff_matrix results[2];
  if (numbers_divide(17, 5, results, NULL)) return 1;
  printf("%g, and %g of %d rows\n", blastoff_get(&results[0], 0, 0), blastoff_get(&results[1], 1, 0), (int)results[1].rows);
  blastoff_free(&results[0]);
  blastoff_free(&results[1]);

  results[0].starts = results[1].starts = &results[0].rows;
  if (numbers_divide(17, 0, results, NULL) && !results[0].starts && !results[1].starts) puts("failed with nothing to free");
  printf("unwanted: %d\n", numbers_divide(17, 5, NULL, NULL));
}
