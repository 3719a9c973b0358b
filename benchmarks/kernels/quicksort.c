#include <stdio.h>
static int a[50000];
static void sort(int low, int high) {
  if (low >= high) return;
  int pivot = a[(low + high) / 2], i = low, j = high;
  do {
    while (a[i] < pivot) i++;
    while (a[j] > pivot) j--;
    if (i <= j) {
      int kept = a[i];
      a[i++] = a[j];
      a[j--] = kept;
    }
  } while (i <= j);
  sort(low, j);
  sort(i, high);
}
int main(void) {
  int n, seed = 1, total = 0;
  if (scanf("%d", &n) != 1) return 1;
  while (n--) {
    for (int i = 0; i < 50000; i++) a[i] = seed = (seed * 75 + 74) % 65537;
    sort(0, 49999);
    total += a[25000];
  }
  printf("%d", total);
}
