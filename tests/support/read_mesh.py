"""Prints what meshio finds in a mesh file, as lines of a name and a number."""
import contextlib
import io
import sys

import meshio
import numpy as np

# The corners between which meshio expects each further node.
MIDDLES = {
    "triangle6": [(0, 1), (1, 2), (2, 0)],
    "quad8": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetra10": [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)],
    "hexahedron20": [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)],
}


def describe_block(kind: str, nodes: np.ndarray) -> None:
    print(kind, len(nodes))
    middles = MIDDLES.get(kind, [])
    for k, (a, b) in enumerate(middles, nodes.shape[1] - len(middles)):
        print("bulge", np.abs(nodes[:, k] - (nodes[:, a] + nodes[:, b]) / 2).max())
    if kind.startswith("tetra"):
        print("volume", np.linalg.det(nodes[:, 1:4] - nodes[:, :1]).sum() / 6)
    if kind == "triangle":
        print("enclosed", np.linalg.det(nodes).sum() / 6)


def main() -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        mesh = meshio.read(sys.argv[1])
    print("points", len(mesh.points))
    for block in mesh.cells:
        describe_block(block.type, mesh.points[block.data])
    print("band", max(np.ptp(block.data, axis=1).max() for block in mesh.cells))
    for name, members in mesh.cell_sets.items():
        print("cells of", name, sum(len(part) for part in members if part is not None))
    for name, members in mesh.point_sets.items():
        print("nodes of", name, len(members))
    for name, values in mesh.point_data.items():
        print("sum of", name, np.sum(values))
        print("max of", name, np.max(values))


if __name__ == "__main__":
    main()
