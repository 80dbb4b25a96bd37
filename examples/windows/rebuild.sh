#!/usr/bin/env bash
# Rebuilds orders.exe and orders.pdb, on any system. LLVM is the suffix of the tools' names.
set -euo pipefail
cd -P "$(dirname "$0")"
LLVM=${LLVM--22}

"clang$LLVM" --target=x86_64-pc-windows-msvc -g -gcodeview -gno-codeview-command-line -ffile-compilation-dir=. -c orders.cpp -o orders.obj
"lld-link$LLVM" /debug /brepro /entry:start /nodefaultlib /subsystem:console '/pdbsourcepath:C:\examples\windows' /pdbaltpath:orders.pdb orders.obj
rm orders.obj
