#include <stdio.h>

enum { SAMPLES = 1000, RADIUS = 4, PASSES = 50 };

static int signal[SAMPLES], smoothed[SAMPLES];

static int clamp(int index) {
  if (index < 0)
    return 0;
  return index < SAMPLES ? index : SAMPLES - 1;
}

static void blur(void) {
  for (int i = 0; i < SAMPLES; i++) {
    int sum = 0;
    for (int k = -RADIUS; k <= RADIUS; k++)
      sum += signal[clamp(i + k)];
    smoothed[i] = sum / (2 * RADIUS + 1);
  }
  for (int i = 0; i < SAMPLES; i++)
    signal[i] = smoothed[i];
}

int main(void) {
  for (int i = 0; i < SAMPLES; i++)
    signal[i] = i * i % 997;
  for (int pass = 0; pass < PASSES; pass++)
    blur();
  printf("%d\n", signal[SAMPLES / 2]);
}
