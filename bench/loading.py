"""Loading a large edge list with numeric names, beside igraph's Read_Ncol."""

import json

import igraph

import common


def load(path):
    """Return the edges of a file, the seconds until it is a graph, and the peak memory."""
    timing = common.timed([common.coordinator(), "inspect", path, "--json"])
    report = json.loads(timing.stdout)
    return report["edges"], report["seconds"], timing.peak_bytes


def main():
    rows = []
    for scale, degree in (20, 8), (23, 10):
        path = common.generated("rmat", "--scale", scale, "--degree", degree, "--weights", "1-100")
        edges, ours, peak = load(path)
        rows.append([f"{edges:,}", f"{ours:.2f} s", f"{ours / edges * 1e9:.0f} ns", f"{peak / edges:.0f} B", "", ""])
        if scale == 20:
            rows_only = path.with_suffix(".ncol")  # igraph takes no comments
            with path.open() as source, rows_only.open("w") as copy:
                copy.writelines(line for line in source if line[0] != "#")
            _, seconds = common.clocked(lambda: igraph.Graph.Read_Ncol(str(rows_only), directed=False))
            rows_only.unlink()
            rows[-1][-2:] = [f"{seconds:.1f} s", f"{seconds / ours:.1f}× " + common.at_least(seconds / ours, 10)]
    common.table(["Edges", "Tidegraph", "An edge", "Peak memory an edge", "igraph", "Target"], rows)
    print("R-MAT with weights. Both times run from opening the file to a finished graph.\n")
