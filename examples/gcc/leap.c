#include <stdbool.h>

static bool is_leap(int year) {
    if (year % 400 == 0)
        return true;
    return year % 4 == 0 && year % 100 != 0;
}

int main(void) {
    int leaps = 0;
    for (int year = 2001; year <= 2024; year++)
        leaps += is_leap(year);
    return leaps != 6;
}
