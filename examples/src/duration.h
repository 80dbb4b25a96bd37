#ifndef DURATION_H
#define DURATION_H

#include <stddef.h>
#include <stdint.h>

typedef enum { DURATION_OK, DURATION_EMPTY, DURATION_BAD_NUMBER, DURATION_BAD_UNIT, DURATION_TOO_LONG } duration_status;

/* Reads text such as "1h 30m" into a number of seconds. */
duration_status duration_parse(const char *text, uint32_t *seconds);

/* Writes "1:30:00", or "2:05" for less than an hour. Returns what snprintf does. */
int duration_format(uint32_t seconds, char *buffer, size_t size);

const char *duration_explain(duration_status status);

#endif
