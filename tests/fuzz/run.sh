#!/bin/sh
# tests/fuzz/run.sh [SECONDS [TARGET...]]: fuzzes the readers of DXF, STL and .whittle under the sanitizers.
# It needs clang and libclang-rt-dev. A find stops the run, and is left in build/fuzz.
set -eu
seconds=${1:-600}
if [ $# -gt 1 ]; then shift; else set -- dxf stl model; fi
make -f Makefile -f tests/fuzz/fuzz.mk build/whittle build/fuzz/dxf build/fuzz/stl build/fuzz/model
for target in dxf stl model; do mkdir -p "build/fuzz/corpus/$target"; done
build/whittle tests/fuzz/seeds.lua build/fuzz/corpus
python3 tests/fuzz/unwrap.py build/fuzz/corpus/model/*.whittle
# A few bytes of DXF can ask for a million curves, which is within the limits and slow under the sanitizers.
for target in "$@"; do
  "build/fuzz/$target" -max_total_time="$seconds" -timeout=120 -max_len=20000 -print_final_stats=1 \
    -artifact_prefix="build/fuzz/$target-" "build/fuzz/corpus/$target"
done
