#!/bin/sh
# Runs benchmarks one after another, with the newest peers from PyPI in a folder of their own.
#   scripts/bench.sh PEERS_FOLDER PARTS_FOLDER [BENCHMARK...]
set -eu
peers=$1
parts=$2
shift 2
[ $# -gt 0 ] || set -- tests/bench/*.lua tests/bench/*.py

if [ -z "${PEER_PYTHON:-}" ]; then
  [ -x "$peers/bin/python" ] || /usr/bin/python3 -m venv "$peers"
  "$peers/bin/pip" install --quiet --upgrade gmsh ngsolve numpy scipy meshio
  PEER_PYTHON=$peers/bin/python
fi
export PEER_PYTHON

echo "$(nproc) cores of$(grep -m 1 'model name' /proc/cpuinfo | cut -d: -f2)"
OPENBLAS_VERBOSE=2 "$WHITTLE" -v 2>&1 | sed 's/^Core:/OpenBLAS kernels:/'
failed=0
for benchmark in "$@"; do
  [ -f "$benchmark" ] || continue
  printf '\n== %s\n' "$benchmark"
  case "$benchmark" in
    *.py) "$PEER_PYTHON" "$benchmark" ${parts:+"$parts"} || failed=1 ;;
    *) "$WHITTLE" "$benchmark" ${parts:+"$parts"} || failed=1 ;;
  esac
done
exit "$failed"
