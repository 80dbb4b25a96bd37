#include "drivers.h"

#define UART_DATA (*(volatile uint32_t *)0x40011004)

void uart_write(const char *text) {
    while (*text) UART_DATA = *text++;
}

void uart_number(uint32_t number) {
    if (number >= 10) uart_number(number / 10);
    UART_DATA = '0' + number % 10;
}
