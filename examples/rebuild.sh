#!/usr/bin/env bash
# Rebuilds build/duration_test and runs it, which writes build/duration_test.profraw. CC chooses the clang, and arguments go to it.
set -euo pipefail
cd -P "$(dirname "$0")"

# DWARF 5 records each source's MD5 and the build ID pairs the profile, so the file times that git resets do not matter.
flags=(-gdwarf-5 -fprofile-instr-generate=build/duration_test.profraw -fcoverage-mapping "-ffile-prefix-map=$PWD=.")
if [[ $(uname) == Linux ]]; then flags+=(-Wl,--build-id -Wl,--gc-sections); fi

mkdir -p build
"${CC:-$(command -v clang-22 || echo clang)}" "${flags[@]}" "$@" src/duration.c src/duration_test.c -o build/duration_test
build/duration_test
