"""Replaces each .whittle file by its contents, which is what the model's fuzzer reads."""
import pathlib
import sys
import zlib

for path in map(pathlib.Path, sys.argv[1:]):
    data = path.read_bytes()
    for start in range(len(data)):
        try:
            path.with_suffix("").write_bytes(zlib.decompress(data[start:]))
            break
        except zlib.error:
            continue
    path.unlink()
