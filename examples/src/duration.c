#include "duration.h"

#include <ctype.h>
#include <stdio.h>

static uint32_t unit_seconds(char unit) {
    switch (unit) {
    case 's': return 1;
    case 'm': return 60;
    case 'h': return 60 * 60;
    case 'd': return 24 * 60 * 60;
    default: return 0;
    }
}

duration_status duration_parse(const char *text, uint32_t *seconds) {
    if (text == NULL || *text == '\0')
        return DURATION_EMPTY;

    uint64_t total = 0;
    while (*text != '\0') {
        if (!isdigit((unsigned char)*text))
            return DURATION_BAD_NUMBER;
        uint64_t amount = 0;
        while (isdigit((unsigned char)*text) && amount <= UINT32_MAX)
            amount = amount * 10 + (uint64_t)(*text++ - '0');

        uint32_t unit = unit_seconds(*text++);
        if (unit == 0)
            return DURATION_BAD_UNIT;
        total += amount * unit;
        if (total > UINT32_MAX) {
            *seconds = UINT32_MAX;
            return DURATION_TOO_LONG;
        }
        while (*text == ' ')
            text++;
    }
    *seconds = (uint32_t)total;
    return DURATION_OK;
}

int duration_format(uint32_t seconds, char *buffer, size_t size) {
    uint32_t hours = seconds / 3600, minutes = seconds / 60 % 60;
    return hours > 0 ? snprintf(buffer, size, "%u:%02u:%02u", hours, minutes, seconds % 60)
                     : snprintf(buffer, size, "%u:%02u", minutes, seconds % 60);
}

const char *duration_explain(duration_status status) {
    static const char *const reasons[] = {"ok", "no text", "expected a number", "expected s, m, h or d", "too long"};
    return reasons[status];
}
