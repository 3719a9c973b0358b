#include <stdio.h>
enum { LIMIT = 100000 };
static int flags[LIMIT];
int main(void) {
  int n, count = 0;
  if (scanf("%d", &n) != 1) return 1;
  while (n--) {
    for (int i = 0; i < LIMIT; i++) flags[i] = 1;
    for (int i = 2; i < LIMIT; i++)
      if (flags[i]) {
        count++;
        for (int j = i + i; j < LIMIT; j += i) flags[j] = 0;
      }
  }
  printf("%d", count);
}
