"""Loading a large edge list with numeric names, beside igraph's Read_Ncol."""

import json

import igraph

import common


def load(path):
    """Return the edges of a file, and the Timing of a process that loads and describes it."""
    timing = common.timed([common.coordinator(), "inspect", path, "--json"])
    return json.loads(timing.stdout)["edges"], timing


def main():
    rows = []
    for scale, degree in (20, 8), (23, 10):
        path = common.generated("rmat", "--scale", scale, "--degree", degree, "--weights", "1-100")
        edges, timing = load(path)
        rows.append([f"{edges:,}", f"{timing.seconds:.2f} s", f"{timing.seconds / edges * 1e9:.0f} ns", f"{timing.peak_bytes / edges:.0f} B", "", ""])
        if scale == 20:
            rows_only = path.with_suffix(".ncol")  # igraph takes no comments
            with path.open() as source, rows_only.open("w") as copy:
                copy.writelines(line for line in source if line[0] != "#")
            _, seconds = common.clocked(lambda: igraph.Graph.Read_Ncol(str(rows_only), directed=False))
            rows_only.unlink()
            rows[-1][-2:] = [f"{seconds:.1f} s", f"{seconds / timing.seconds:.1f}× " + common.at_least(seconds / timing.seconds, 10)]
    common.table(["Edges", "Tidegraph", "An edge", "Peak memory an edge", "igraph", "Target"], rows)
    print("R-MAT with weights. Tidegraph's time is the whole of `coordinator inspect`.\n")
