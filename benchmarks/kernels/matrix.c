#include <stdio.h>
enum { SIZE = 100 };
double a[SIZE * SIZE], b[SIZE * SIZE], c[SIZE * SIZE];
int main(void) {
  int n;
  double total = 0;
  if (scanf("%d", &n) != 1) return 1;
  for (int i = 0; i < SIZE * SIZE; i++) a[i] = i % 7 * 0.125, b[i] = i % 5;
  while (n--)
    for (int i = 0; i < SIZE; i++) {
      for (int j = 0; j < SIZE; j++) {
        double sum = 0;
        for (int k = 0; k < SIZE; k++) sum += a[i * SIZE + k] * b[k * SIZE + j];
        c[i * SIZE + j] = sum;
      }
      total += c[i * SIZE + i];
    }
  printf("%.15g", total);
}
