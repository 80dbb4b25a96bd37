#!/usr/bin/env bash
# Rebuilds leap with GCC and runs it, which writes leap.gcno and leap.gcda. It needs Linux.
set -euo pipefail
cd -P "$(dirname "$0")"

rm -f leap.gcda
# GCC records its working folder, and this name for it is the same on every machine.
PWD=/proc/self/cwd gcc --coverage leap.c -o leap
./leap
rm leap
