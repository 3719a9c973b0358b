#include <stdio.h>
int main(void) {
  int n, total = 0;
  if (scanf("%d", &n) != 1) return 1;
  while (n--)
    for (int start = 1; start < 100000; start++)
      for (int x = start; x != 1; total++) x = x % 2 == 0 ? x / 2 : 3 * x + 1;
  printf("%d", total);
}
