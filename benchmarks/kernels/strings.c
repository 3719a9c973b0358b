#include <stdio.h>
int main(void) {
  int n, total = 0;
  char line[400];
  if (scanf("%d", &n) != 1) return 1;
  while (n--) {
    int length = 0;
    for (int i = 0; i < 100; i++) length += sprintf(line + length, "%d,", i);
    total += length;
  }
  printf("%d", total);
}
