#pragma once
#include <stddef.h>
#include <stdint.h>

struct sample {
    uint8_t channel;
    uint32_t time;
    uint16_t level;
};

void adc_read(struct sample *sample, uint32_t time);
void uart_write(const char *text);
void uart_number(uint32_t number);
uint32_t crc32(const void *data, size_t size);
