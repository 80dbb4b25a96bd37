#!/usr/bin/env bash
# Rebuilds blur and runs it, which writes blur.profraw. CC chooses the clang.
set -euo pipefail
cd -P "$(dirname "$0")"

flags=(-gdwarf-5 -fprofile-instr-generate=blur.profraw -fcoverage-mapping "-ffile-prefix-map=$PWD=.")
if [[ $(uname) == Linux ]]; then flags+=(-Wl,--build-id -Wl,--gc-sections); fi
"${CC:-$(command -v clang-22 || echo clang)}" "${flags[@]}" blur.c -o blur
./blur
