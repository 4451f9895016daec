"""A million tetrahedra against Gmsh's HXT, the memory that they take, and the cost of ten times as many.

With a folder of parts, also the time from STEP file to second-order mesh file against Gmsh's, start to exit.
Both programs may use every core. Each time is the least of a few runs.
"""
import os
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time

WHITTLE = os.environ.get("WHITTLE", "build/whittle")
BLOCK = """shape.box { size = { 100, 100, 100 } }
  - shape.cylinder { base = { 50, 50 }, axis = { 0, 0, 100 }, radius = 20 }"""
MOST_PARTS = 12

GMSH = """
import os, sys, gmsh
part, size, order, algorithm = sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4])
gmsh.initialize()
gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
for name, value in [("General.Terminal", 0), ("General.NumThreads", len(os.sched_getaffinity(0))),
                    ("Mesh.MeshSizeMax", size), ("Mesh.ElementOrder", order), ("Mesh.Algorithm3D", algorithm),
                    ("Mesh.Binary", 1)]:
    gmsh.option.setNumber(name, value)
gmsh.model.occ.importShapes(part)
gmsh.model.occ.synchronize()
gmsh.model.mesh.generate(3)
if len(sys.argv) > 5:
    gmsh.write(sys.argv[5])
else:
    print(int(gmsh.option.getNumber("Mesh.NbTetrahedra")))
"""
DELAUNAY, HXT = 1, 10


class Run:
    """One program from start to exit: its output, seconds on the clock and of processor, and peak bytes."""

    def __init__(self, *command):
        start = time.perf_counter()
        with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                              text=True) as process:
            self.output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        self.failed = status != 0
        self.seconds = time.perf_counter() - start
        self.processor = usage.ru_utime + usage.ru_stime
        self.peak = 1024 * usage.ru_maxrss


def best(repeats, *command):
    return min((Run(*command) for _ in range(repeats)), key=lambda run: run.seconds)


def lua(code):
    return WHITTLE, "-e", code


def report(name, run, count):
    if run.failed:
        sys.exit(f"{name} failed")
    print(f"{name:8} {count:8} tetrahedra in {run.seconds:5.2f} s ({run.processor:5.2f} s of processor), "
          f"{run.peak / count:4.0f} bytes each")
    return run.seconds / count, run.processor / count


def block(folder):
    path = folder / "block.step"
    Run(*lua(f"({BLOCK}):write [[{path}]]"))
    costs = []
    for size in (3.8, 1.75):
        code = f"local mesh = import([[{path}]]):mesh {{ size = {size} }}"
        count = int(Run(*lua(code + "; print(mesh:stats().elements)")).output)
        costs.append(report("Whittle", best(2, *lua(code)), count))
    peer = best(2, sys.executable, "-c", GMSH, path, 1.55, 1, HXT)
    theirs = report("HXT", peer, int(peer.output or 1))
    for k, clock in enumerate(("clock", "processor")):
        print(f"by the {clock}: {costs[1][k] / theirs[k]:.2f} of HXT's time for each tetrahedron; "
              f"ten times as many take {10 * costs[1][k] / costs[0][k]:.1f} times as long")


def parts(source, folder):
    paths = sorted(path for path in source.iterdir() if path.suffix.lower() in (".stp", ".step"))
    ratios = []
    for path in paths[::max(1, len(paths) // MOST_PARTS)]:
        measured = Run(*lua(f"print(import([[{path}]]):diagonal() / 20)"))
        if measured.failed:
            continue
        size, out = float(measured.output), folder / "part.msh"
        ours = best(1, WHITTLE, "mesh", path, "-o", out, "--size", size, "--order", 2)
        theirs = best(1, "timeout", 60, sys.executable, "-c", GMSH, path, size, 2, DELAUNAY, out)
        print(f"{path.name:36}", *(" failed" if run.failed else f"{run.seconds:5.2f} s" for run in (ours, theirs)))
        if not ours.failed and not theirs.failed:
            ratios.append((ours.seconds / theirs.seconds, ours.processor / theirs.processor))
    for clock, column in zip(("clock", "processor"), zip(*ratios)):
        print(f"by the {clock}: the median of {len(column)} parts takes {statistics.median(column):.2f} of Gmsh's time")


with tempfile.TemporaryDirectory() as scratch:
    block(pathlib.Path(scratch))
    if len(sys.argv) > 1:
        parts(pathlib.Path(sys.argv[1]), pathlib.Path(scratch))
