#include "drivers.h"

extern uint32_t _stack_top, _data_load, _data_start, _data_end, _bss_start, _bss_end;

static struct sample history[64];
static uint32_t period = 1000;

__attribute__((noinline)) static void report(const struct sample *sample) {
    uart_write("level ");
    uart_number(sample->level);
#ifndef EARLIER
    uart_write(" crc ");
    uart_number(crc32(sample, sizeof *sample));
#endif
    uart_write("\n");
}

void reset(void) {
    for (uint32_t *from = &_data_load, *to = &_data_start; to < &_data_end;) *to++ = *from++;
    for (uint32_t *to = &_bss_start; to < &_bss_end;) *to++ = 0;
    for (uint32_t tick = 0;; tick++) {
        struct sample *sample = &history[tick % 64];
        adc_read(sample, period++);
        report(sample);
    }
}

static void hard_fault(void) {
    uart_write("HardFault\n");
    for (;;) {}
}

__attribute__((section(".vectors"), used))
static const void *const vectors[48] = {&_stack_top, reset, hard_fault, hard_fault};
