#!/usr/bin/env bash
# Rebuilds libdrivers.a, sensor.elf and earlier.elf for a Cortex-M4. LLVM is the suffix of the tools' names.
set -euo pipefail
cd -P "$(dirname "$0")"
LLVM=${LLVM--22}

cc() { "clang$LLVM" --target=thumbv7em-none-eabi -ffreestanding -Os -g "-ffile-prefix-map=$PWD=." -c "$@"; }
link() { "ld.lld$LLVM" --nmagic "--defsym=BOOT_LOADER=$1" -T sensor.ld main.o libdrivers.a -o "$2"; }

cc adc.c crc.c uart.c
rm -f libdrivers.a
"llvm-ar$LLVM" rc libdrivers.a adc.o crc.o uart.o
cc -DEARLIER main.c
link 0 earlier.elf
cc main.c
link 0x4000 sensor.elf
rm ./*.o
