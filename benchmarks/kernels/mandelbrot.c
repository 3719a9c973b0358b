#include <stdio.h>
int main(void) {
  int n, total = 0;
  if (scanf("%d", &n) != 1) return 1;
  while (n--)
    for (int row = 0; row < 200; row++)
      for (int column = 0; column < 200; column++) {
        double real = column * 0.01 - 1.5, imaginary = row * 0.01 - 1, x = 0, y = 0;
        for (int count = 0; count < 100 && x * x + y * y <= 4; count++, total++) {
          double next = x * x - y * y + real;
          y = x * y * 2 + imaginary;
          x = next;
        }
      }
  printf("%d", total);
}
