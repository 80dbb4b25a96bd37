ENTRY(reset)
MEMORY {
    FLASH : ORIGIN = 0x08000000 + BOOT_LOADER, LENGTH = 48K
    RAM : ORIGIN = 0x20000000, LENGTH = 20K
}
SECTIONS {
    .vectors : { KEEP(*(.vectors)) } >FLASH
    .text : { *(.text*) } >FLASH
    .rodata : { *(.rodata*) } >FLASH
    .data : ALIGN(4) { _data_start = .; *(.data*) _data_end = .; } >RAM AT>FLASH
    .bss : { _bss_start = .; *(.bss*) _bss_end = .; } >RAM
    .stack (NOLOAD) : ALIGN(8) { . += 512; _stack_top = .; } >RAM
    _data_load = LOADADDR(.data);
    /DISCARD/ : { *(.ARM.exidx*) }
}
