#!/usr/bin/env bash
# Builds the files that the fuzzer damages, from the project's own sources, in the current folder.
set -euo pipefail
fixtures=$(cd "$(dirname "$0")/../fixtures" && pwd)
enter() { mkdir -p "$root/$1"; cd "$root/$1"; }
root=$PWD
bare=(-static -nostdlib -fuse-ld=lld -Wl,-e,main,-N,--build-id)

# Small enough to be cut at every length in a moment.
small() { echo 'struct S { char c; int n; } s; int main(void) { while (s.n < 9) s.n++; return 0; }' > small.c; }

enter objects
bash "$fixtures/objects/build.sh"
echo 'static int cell; int *cells[40] = {[0 ... 9] = &cell, [30] = &cell};' > pointers.c
clang-22 -fPIC -c pointers.c
for packing in relr android; do ld.lld-22 -shared pointers.o linux.o -S --hash-style=gnu --pack-dyn-relocs=$packing -o $packing.so; done
llvm-objcopy-22 --strip-sections library.so headless.so
llvm-objcopy-22 --strip-sections relr.so gnu-hash.so
lld-link-22 windows.o windows-provider.o /dll /noentry /force:multiple /export:start /export:onward=other.name \
  /brepro /out:windows.dll
echo '__declspec(dllimport) int open_it(void), by_number(void); int start(void) { return open_it() + by_number(); }' > user.c
clang-22 --target=x86_64-pc-windows-msvc -c user.c
lld-link-22 user.o demo.lib /entry:start /subsystem:console /brepro /out:user.exe
clang-22 --target=wasm32 -fPIC -fvisibility=default -c "$fixtures/objects/provider.c" -o pic.o
wasm-ld-22 --experimental-pic --build-id -shared pic.o -o shared.wasm
echo 'int one(void) { return 1; }' > one.c
for target in x86_64-linux-gnu arm64-apple-macos13 x86_64-pc-windows-msvc wasm32; do
  clang-22 --target=$target -O1 -fno-ident -c one.c -o "one-${target##*-}.o"
done
objcopy -O pe-bigobj-x86-64 windows.o big.obj
llvm-dlltool-22 -m arm64ec -d demo.def -l ec.lib
llvm-ar-22 xN 4 ec.lib demo.dll
# Joining bitcode leaves its symbol table out, so that the symbols come from the modules' records.
{ echo 'target triple = "i686-pc-windows-msvc"'; cat "$fixtures/objects/globals.ll"; } | opt-22 -o globals.bc
llvm-cat-22 globals.bc i686.bc -o joined.bc
llvm-lipo-22 -create one-macos13.o -segalign arm64 8 -output tiny
cp one-gnu.o a-member-with-a-long-name.o
for kind in gnu bsd darwin coff; do llvm-ar-22 rc --format=$kind $kind.a a-member-with-a-long-name.o notes.txt; done
SYM64_THRESHOLD=1 llvm-ar-22 rc wide.a one-gnu.o
ld.lld-22 -N arm.o arm-provider.o -e start -Ttext=0x8000000 -Tdata=0x8001000 -S -o firmware.elf
llvm-objcopy-22 -O ihex firmware.elf firmware.hex
printf 'create new.a\naddlib gnu.a\naddmod gnu.o ; a comment\ndelete notes.txt\nsave\nend\n' > script.mri
printf -- '-n "linux.o"\n-t d gnu\\.o\n' > arguments.rsp
printf 'start begin # a comment\ntable rows\nvalu[a-z]*? other\n' > renames.txt

enter rewrite
bash "$fixtures/objcopy/build.sh"

enter dwarf
cp "$fixtures"/symbolizer/* "$fixtures/layout/records.cpp" .
small
clang-22 -g -c small.c
clang-22 -O2 -gdwarf-5 "${bare[@]}" chain.c -o clang5
clang-22 -O2 -gdwarf-4 -gdwarf64 -gdwarf-aranges "${bare[@]}" chain.c -o clang4
clang-22 -O2 -g -gembed-source -ffunction-sections -c chain.c -o clang.o
clang-22 -O2 -g --target=riscv32 -c chain.c -o riscv.o
for version in 2 5; do gcc -O2 -gdwarf-$version -nostdlib -static -Wl,-e,main,-N chain.c -o gcc$version 2>/dev/null; done
clang-22 -O1 -g "${bare[@]}" -Wl,--unresolved-symbols=ignore-all nested.cc -o nested
for name in split packed; do
  clang-22 -O2 -g -gsplit-dwarf -c chain.c -o $name.o
  clang-22 "${bare[@]}" $name.o -o $name
done
llvm-dwp-22 packed.dwo -o packed.dwp
rm packed.dwo
for name in slim twin; do cp gcc5 $name; done
dwz -m slim.shared slim twin
for kind in zlib zstd; do llvm-objcopy-22 --compress-debug-sections=$kind clang5 $kind; done
objcopy --compress-debug-sections=zlib-gnu gcc5 zdebug
llvm-objcopy-22 -g clang5 symbols
xz symbols
llvm-objcopy-22 -S --add-section .gnu_debugdata=symbols.xz clang5 mini
llvm-objcopy-22 -S --add-gnu-debuglink=clang5 clang5 linked
clang-22 --target=arm64-apple-macos13 -fno-stack-protector -O2 -g -c chain.c -o mapped.o
ZERO_AR_DATE=1 ld64.lld-22 -arch arm64 -platform_version macos 13.0 13.0 mapped.o -o mapped
clang-22 --target=wasm32 -O2 -g -nostdlib -Wl,--no-entry,--export=outer chain.c -o chain.wasm
clang-22 -std=c++20 -w -g -fstandalone-debug -c records.cpp -o records.o
clang-22 -std=c++20 -w -gdwarf-4 -fdebug-types-section -fstandalone-debug -c records.cpp -o units.o
g++ -std=c++20 -w -g -c records.cpp -o records-gcc.o
echo '#![no_std] pub enum Shape { Dot, Line(u8, u32), Named { name: Option<u16> } } pub static S: Shape = Shape::Dot;' > shape.rs
rustc --crate-type lib --emit obj -g shape.rs

enter pdb
cp "$fixtures"/pdb/* "$fixtures/layout/records.cpp" .
windows() { clang-22 --target="$1-pc-windows-msvc" -std=c++20 -w -g -gcodeview -gcolumn-info -fno-rtti -fno-exceptions "${@:2}"; }
small
for arch in x86_64 i686; do
  windows $arch -O1 -c program.cpp -o $arch.obj
  lld-link-22 /debug /brepro /natvis:small.c /entry:start /nodefaultlib /subsystem:console $arch.obj /out:$arch.exe
done
windows x86_64 -gno-codeview-command-line -x c++ -c small.c -o small.obj
windows x86_64 -fstandalone-debug -c records.cpp -o records.obj
lld-link-22 /debug /brepro /dll /noentry /nodefaultlib /force:unresolved records.obj /out:records.dll 2>/dev/null
llvm-pdbutil-22 yaml2pdb rare.yaml -pdb rare.pdb
llvm-pdbutil-22 pdb2yaml -pdb-stream -string-table -modules rare.pdb > small.yaml
llvm-pdbutil-22 pdb2yaml -all i686.pdb > program.yaml

# Requests of each kind, for each symbol and some addresses after it.
requests() {
  llvm-nm-22 -U -P "$1" | while read -r name _ address _; do
    echo "$name"
    printf 'DATA 0x%s\nFRAME 0x%s\n' "$address" "$address"
    for offset in 0 6 12 24 36 60; do printf '0x%x\n' $((0x$address + offset)); done
  done > "${2:-$1}.requests"
}
for arch in x86_64 i686; do
  for offset in $(seq 0 12 400); do printf '0x%x\n' $((0x1000 + offset)); done > $arch.requests
  printf 'start\nDATA 0x3000\n' >> $arch.requests
done
cd ../dwarf
for name in clang5 clang4 clang.o riscv.o gcc2 gcc5 nested split packed slim zlib zstd zdebug mapped chain.wasm; do requests $name; done
for name in mini linked; do requests clang5 $name; done
printf '0x%x\n' $(seq $((0x200100)) 4 $((0x200400))) > addresses
id=$(llvm-readelf-22 -n clang5 | sed -n 's/.*Build ID: //p')
outer=0x$(llvm-nm-22 clang5 | sed -n 's/^0*\(.*\) T outer/\1/p')
install -D clang5 "ids/.build-id/${id:0:2}/${id:2}.debug"
cat > markup.log <<END
{{{reset}}}
{{{module:0:clang5:elf:$id}}}
{{{mmap:0x200000:0x8000:load:0:rx:0x200000}}}
{{{symbol:_Z1fv}}} {{{pc:$outer}}} {{{data:$outer}}} {{{other}}}
{{{bt:0:$outer:pc}}}
{{{bt:1:$outer:ra}}}
END
cat > crash.log <<END
    #0 0x555555669942  ($PWD/clang5+$outer) (BuildId: $id)
./clang5(outer+0x9) [$outer]
#1  $outer in ?? ()
    frame #0: $outer clang5\`outer + 20
    #00 pc 0000000000${outer:2}  /system/clang5 (outer+12) (BuildId: $id)
00200000-00201000 r-xp 00000000 08:01 1234    $PWD/clang5
Backtrace: 0x00${outer:2}:0x3ffb1230
END
# Return addresses, from which the place where the program was loaded has to be worked out.
clang-22 -g -nostdlib -fuse-ld=lld -Wl,-e,main -pie chain.c -o moved
llvm-objdump-22 -d moved | sed -n '/call/{n;s/^ *\([0-9a-f]*\):.*/#1  0x55555555\1 in ?? ()/p}' > moved.log

enter coverage
cp "$fixtures"/coverage/* "$fixtures/profiles/shapes.cpp" "$fixtures/hot/loops.c" .
plain=(-w -mllvm -enable-name-compression=false)
link=(-nostdlib++ -fno-rtti -fno-exceptions -no-pie -fuse-ld=lld -Wl,--build-id)
mapped=(-fprofile-instr-generate -fcoverage-mapping)
run() { LLVM_PROFILE_FILE=$1.profraw "./$1" > /dev/null || true; }
clang++-22 -std=c++17 "${plain[@]}" "${mapped[@]}" -fcoverage-mcdc -c main.cpp classify.cpp
clang++-22 "${link[@]}" "${mapped[@]}" main.o classify.o -o app
for target in arm64-apple-macos13 x86_64-pc-windows-msvc; do
  clang++-22 --target=$target -std=c++17 -w "${mapped[@]}" -c classify.cpp -o "classify-${target##*-}.o"
done
clang++-22 "${plain[@]}" "${link[@]}" -fprofile-generate -ftemporal-profile -mllvm -enable-vtable-value-profiling shapes.cpp -o values
clang++-22 "${plain[@]}" "${link[@]}" -g -fprofile-instr-generate -mllvm -profile-correlate=debug-info shapes.cpp -o by-dwarf
clang++-22 "${plain[@]}" "${link[@]}" -fprofile-instr-generate -mllvm -profile-correlate=binary shapes.cpp -o by-binary
clang-22 "${plain[@]}" -no-pie -fuse-ld=lld -g -O1 "${mapped[@]}" loops.c -o loops
clang-22 "${plain[@]}" -no-pie -fuse-ld=lld -g -fprofile-generate loops.c -o counted
for name in app values by-dwarf by-binary loops counted; do run $name; done
for name in app values counted; do llvm-profdata-22 merge --keep-vtable-symbols $name.profraw -o $name.profdata; done
for name in app values; do llvm-profdata-22 merge --text $name.profraw -o $name.proftext; done
llvm-cov-22 export -format=lcov app -instr-profile=app.profdata > app.info
clang-22 -w -g -fprofile-use=counted.profdata -c -emit-llvm loops.c -o loops.bc
llvm-dis-22 loops.bc
clang-22 -w --coverage loops.c -o clang
gcc -w --coverage -frandom-seed=1 loops.c -o gcc
./clang > /dev/null
./gcc > /dev/null
small
gcc --coverage -frandom-seed=1 small.c -o gcc
./gcc
clang-22 -fuse-ld=lld -fprofile-generate small.c -o small
run small
llvm-profdata-22 merge small.profraw -o small.profdata
clang-22 -gline-tables-only -fprofile-use=small.profdata -c -emit-llvm small.c
llvm-dis-22 small.bc

cd ../samples
for name in lines probes contexts; do
  llvm-profdata-22 merge --sample --extbinary $name.prof -o $name.ext
  llvm-profdata-22 merge --sample --extbinary --compress-all-sections --use-md5 $name.prof -o $name.md5
done
llvm-profdata-22 merge --sample --binary lines.prof -o lines.binary

cd ../old
for name in *.s; do llvm-mc-22 -filetype=obj -triple=x86_64-linux-gnu "$name" -o "${name%.s}.o"; done

enter names
names() { "${@:2}" -o out.o; llvm-nm-22 -j out.o > "$1"; }
names declarations clang++-22 -std=c++23 -fblocks -w -c "$fixtures/demangle/declarations.cpp"
names expressions clang++-22 -std=c++23 -fblocks -w -c "$fixtures/demangle/expressions.cpp"
names msvc clang++-22 --target=x86_64-windows-msvc -std=c++23 -w -c "$fixtures/demangle/declarations.cpp"
names rust rustc --crate-type lib --emit obj -A warnings -C symbol-mangling-version=v0 "$fixtures/demangle/names.rs"
