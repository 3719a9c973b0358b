#include <stdio.h>
static int ack(int m, int n) { return m == 0 ? n + 1 : ack(m - 1, n == 0 ? 1 : ack(m, n - 1)); }
int main(void) {
  int n, total = 0;
  volatile int depth = 8; /* or the compiler computes it once */
  if (scanf("%d", &n) != 1) return 1;
  while (n--) total += ack(3, depth);
  printf("%d", total);
}
