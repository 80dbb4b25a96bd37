#include "duration.h"

#include <stdio.h>
#include <string.h>

static int failures;

static void expect(const char *text, duration_status wanted, uint32_t wanted_seconds) {
    uint32_t seconds = 0;
    duration_status status = duration_parse(text, &seconds);
    if (status != wanted || seconds != wanted_seconds) {
        printf("\"%s\": %s, %u s\n", text, duration_explain(status), seconds);
        failures++;
    }
}

static void test_parse(void) {
    expect("45s", DURATION_OK, 45);
    expect("90m", DURATION_OK, 5400);
    expect("1h30m", DURATION_OK, 5400);
    expect("2h 5m 10s", DURATION_OK, 7510);
    expect("", DURATION_EMPTY, 0);
    expect("10x", DURATION_BAD_UNIT, 0);
}

static void test_format(void) {
    char text[16];
    duration_format(5400, text, sizeof text);
    failures += strcmp(text, "1:30:00") != 0;
}

/* Each argument is one more duration to parse. */
int main(int argc, char **argv) {
    test_parse();
    test_format();
    for (int i = 1; i < argc; i++) {
        uint32_t seconds = 0;
        duration_status status = duration_parse(argv[i], &seconds);
        printf("%s: %s, %u s\n", argv[i], duration_explain(status), seconds);
    }
    return failures != 0;
}
