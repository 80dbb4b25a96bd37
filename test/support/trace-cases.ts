const UUID = '4c4c4410-5555-3144-a1b2-0123456789ab';
const ID = UUID.replaceAll('-', '');
const IPS = {
  threads: [
    {
      frames: [
        { imageOffset: 16256, symbol: 'f()::{lambda}"', imageIndex: 1 },
        { imageIndex: 0, imageOffset: 32 },
      ],
    },
  ],
  usedImages: [
    { source: 'A', base: 0, size: 0, uuid: '00000000-0000-0000-0000-000000000000' },
    { arch: 'arm64', base: 4345298944, uuid: UUID, path: '/Apps/My App', name: 'My App' },
  ],
};

/** A log, then `---`, then its frames. */
export const TRACE_CASES = {
  sanitizers: `
    ==1==ERROR: AddressSanitizer: SEGV on unknown address 0x000000000068 (pc 0x55b1200684a5 bp 0x7ffd23bbfcc0 T0)
    #0 0x555555669942  (/opt/my app (x86)/app+0x115942) (BuildId: 0c34)
    #1 <null> <null> (libc.so.6+0x27249)
    #2 0x100003f7f in f(int)+0x10 (/bin/app:arm64+0x100003f7f)
    #3 0x7ff6a1001234  (C:\\bin\\app.exe+0x140001234)
    #4 0x555555669942 in ns::f(int (*)(char)) /src/a.cc:6:80
    #5 work /src/a.c:7 (app+0xe937b) (BuildId: 0eee)
    a.c:7:133: runtime error: signed integer overflow
    ---
    /opt/my app (x86)/app+0x115942 | /opt/my app (x86)/app 0c34 | linked 115942 | exact
    libc.so.6+0x27249 | libc.so.6 | linked 27249 | exact
    /bin/app:arm64+0x100003f7f | /bin/app arm64 | linked 100003f7f | exact
    C:\\bin\\app.exe+0x140001234 | C:\\bin\\app.exe | linked 140001234 | exact
    /src/a.cc:6:80 | source /src/a.cc 6 80
    /src/a.c:7 | source /src/a.c 7 0
    a.c:7:133 | source a.c 7 133`,
  glibc: `
    ./app(+0x119a)[0x55555555519a]
    ./app(_Z1fv+0) [0x555555555200]
    ./app() [0x401187]
    /bin/app[0x401187]
    ---
    ./app(+0x119a)[0x55555555519a] | ./app | linked 119a | likely
    ./app(_Z1fv+0) [0x555555555200] | ./app | _Z1fv 0 | likely
    ./app() [0x401187] | ./app | linked 401187 | likely
    /bin/app[0x401187] | /bin/app | linked 401187 | likely`,
  gdb: `
    #0  0x00005555555551c4 in ?? ()
    #1  0x00007ffff7dfb400 in raise () from /lib/libc.so.6
    #2  <signal handler called>
    #3  0x0000555555555276 in work ()
    #4  0x0000555555555300 in main (text=0x4020 " at ") at my src/m.c:12
    #5  inner (x=1) at i.c:3
    0x00007ffff7dfb380  0x00007ffff7f4e92d  Yes (*)     /lib/libc.so.6
    ---
    0x00005555555551c4 |  | runtime 5555555551c4 | exact
    0x00007ffff7dfb400 | /lib/libc.so.6 | text 80 | return
    0x0000555555555276 |  | runtime 555555555276 | exact
    my src/m.c:12 | source my src/m.c 12 0
    i.c:3 | source i.c 3 0`,
  lldb: `
    * frame #0: 0x0000000100003f80 app\`ns::f(int) + 20
    frame #1: 0x0000000200001010 libx.dylib\`___lldb_unnamed_symbol12 + 16
    frame #2: 0x0000000100003fa0 app\`main at m.c:6:3 [opt]
    [  1] ${UUID.toUpperCase()} 0x0000000200000000 /lib/libx.dylib
    ---
    0x0000000100003f80 | app | ns::f(int) 14 | exact
    0x0000000200001010 | /lib/libx.dylib ${ID} | image 1010 | return
    m.c:6:3 | source m.c 6 3`,
  Rust: `
    thread 'main' (24415) panicked at src/main.rs:1:21:
    0:     0x558f85e491ca - <unknown>
    1:     0x558f85e1f9c6 - r::f::hcc5b902c9aee1b4f
    ~              at ./src/main.rs:1:21
    2:                0x0 - <unknown>
    ---
    src/main.rs:1:21 | source src/main.rs 1 21
    0x558f85e491ca |  | runtime 558f85e491ca | likely
    ./src/main.rs:1:21 | source ./src/main.rs 1 21`,
  Android: `
    #00 pc 00000000000105a4  /data/app/base.apk!libdemo.so (offset 0x4000) (f(int)+12) (BuildId: 0c34)
    #01 pc 0001a2b3  /system/lib/libc.so (abort+58)
    ---
    00000000000105a4  /data/app/base.apk!libdemo.so | libdemo.so 0c34 | linked 105a4 | exact
    0001a2b3  /system/lib/libc.so | /system/lib/libc.so | linked 1a2b3 | exact`,
  'Apple .crash': `
    0   My App                        \t0x0000000102a4c0f8 0x102a44000 + 33016
    1   My App                        \t       0x102a44100 main + 20
    2   Other                         \t0x0000000180000010 -[A b:] + 16
    3   My App                        \t0x0000000102a44200 main + 24 (m.c:9)
    0x102a44000 -        0x102a4ffff +com.example.app (1.0) <${UUID.toUpperCase()}> /Apps/My App
    ---
    0x0000000102a4c0f8 | /Apps/My App ${ID} | image 80f8 | exact
    0x102a44100 | /Apps/My App ${ID} | image 100 | return
    0x0000000180000010 | Other | -[A b:] 10 | return
    m.c:9 | source m.c 9 0`,
  'Apple .ips on one line': `
    {"app_name":"app","bug_type":"309"}
    ${JSON.stringify(IPS).replaceAll('/', '\\/')}
    ---
    "imageOffset":16256 | /Apps/My App arm64 ${ID} | image 3f80 | exact
    "imageOffset":32 | ??? | image 20 | return`,
  'Apple .ips with a field on each line': `
    ${JSON.stringify(IPS, null, 1)}
    ---
    "imageOffset": 16256 | /Apps/My App arm64 ${ID} | image 3f80 | exact
    "imageOffset": 32 | ??? | image 20 | return`,
  Windows: `
    01 000000ab\`1234f000 00007ff6\`a1001234     app+0x1234
    app.exe!ns::C<int, char>::operator++0x1A
    KERNEL32.DLL + 0x17034
    ModLoad: 00007ff6\`a1000000 00007ff6\`a1010000   C:\\bin\\app.exe
    0x00007ff6a1001000
    ---
    app+0x1234 | app | image 1234 | likely
    app.exe!ns::C<int, char>::operator++0x1A | app.exe | ns::C<int, char>::operator+ 1a | likely
    KERNEL32.DLL + 0x17034 | KERNEL32.DLL | image 17034 | likely
    0x00007ff6a1001000 | C:\\bin\\app.exe | image 1000 | unknown?`,
  'the Linux kernel': `
    [   12.345678] RIP: 0010:probe+0x12/0x40 [my_driver]
    [   12.345679]  ? do_init.isra.0+0x4c/0x200
    [<ffffffffc0001234>] load+0x8/0x10 [my_driver 0123456789abcdef0123]
    ---
    probe+0x12/0x40 | my_driver.ko | probe 12 | exact
    do_init.isra.0+0x4c/0x200 | vmlinux | do_init.isra.0 4c | likely
    load+0x8/0x10 | my_driver.ko 0123456789abcdef0123 | load 8 | likely`,
  ESP32: `
    PC      : 0x400d1234  PS      : 0x00060330  A0      : 0x800d2000
    Backtrace: 0x400d1231:0x3ffb1230 0x400D2000:0x3ffb1250 |<-CORRUPTED
    ELF file SHA256: 0123456789abcdef
    ---
    0x400d1234 | 0123456789abcdef | runtime 400d1234 | exact?
    0x400d1231 | 0123456789abcdef | linked 400d1231 | exact
    0x400D2000 | 0123456789abcdef | linked 400d2000 | exact`,
  'Cortex-M and Zephyr': `
    <err> os: r3/a4:  0x00000000 r12/ip:  0x00000000 r14/lr:  0x08000123
    <err> os: Faulting instruction address (r15/pc): 0x08000456
    LR [R14] = FFFFFFF9, PC [R15] = 08000456
    ---
    0x08000123 |  | runtime 8000123 | return
    0x08000456 |  | runtime 8000456 | exact
    08000456 |  | runtime 8000456 | exact?`,
  'bare addresses with mappings': `
    crashed near 0x55d0c0001234 with flags 0x00001234
    55d0c0001000-55d0c0002000 r-xp 00003000 08:01 1234    /opt/my app (deleted)
    ---
    0x55d0c0001234 | /opt/my app | file 3234 | unknown?`,
  'bare addresses with a load address': `
    Load address: 0x55d0c0000000
    backtrace: 0x55d0c0001234, 0x55d0c0001300
    ---
    0x55d0c0001234 |  | image 1234 | unknown?
    0x55d0c0001300 |  | image 1300 | unknown?`,
  'a resolved trace': `
    ./app(+0x119a)[0x55555555519a] => inner at /my src/i.c:3:5
    ~   => inlined into outer at i.c:7
    ---
    /my src/i.c:3:5 | source /my src/i.c 3 5
    i.c:7 | source i.c 7 0`,
};
