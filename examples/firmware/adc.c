#include "drivers.h"

#define ADC_STATUS (*(volatile uint32_t *)0x40012000)
#define ADC_DATA (*(volatile uint32_t *)0x4001204c)
#define CONVERTED 2

void adc_read(struct sample *sample, uint32_t time) {
    while (!(ADC_STATUS & CONVERTED)) {}
    sample->channel = 1;
    sample->time = time;
    sample->level = ADC_DATA;
}
