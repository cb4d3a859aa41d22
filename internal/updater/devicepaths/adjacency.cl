// The kernels that change the device's graph. adjacency.go has the same structures, and decides where each list lies.

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
// Each sum is rounded as on the host.
#pragma OPENCL FP_CONTRACT OFF

// The arcs of one vertex, as a range of the arrays of ends and weights.
typedef struct { uint start, count; } List;

// An arc whose weight is infinite in a version that lacks it.
typedef struct { uint from, to; double before, after; } Change;

// The changes from first to last-1, which are those of one vertex and sorted by their other end,
// and where its list is to start.
typedef struct { uint vertex, first, last, start; } Edit;

// Returns the edit's first change whose other end is not below end, or its last change.
uint find_change(global const Change *changes, Edit e, uint end) {
	uint lo = e.first, hi = e.last - 1;
	while (lo < hi) {
		uint middle = lo + (hi - lo) / 2;
		if (changes[middle].to < end) lo = middle + 1;
		else hi = middle;
	}
	return lo;
}

// Deletes arcs and changes weights, in at most one pass over each edited list.
kernel void revise_arcs(global List *lists, global uint *ends, global double *weights,
		global const Change *changes, global const Edit *edits, uint n) {
	if (get_global_id(0) >= n) return;
	Edit e = edits[get_global_id(0)];
	List list = lists[e.vertex];
	uint left = 0;
	for (uint c = e.first; c < e.last; c++) left += changes[c].before != INFINITY;
	for (uint i = list.start + list.count; left > 0 && i > list.start;) {
		uint c = find_change(changes, e, ends[--i]);
		if (changes[c].to != ends[i]) continue;
		left--;
		weights[i] = changes[c].after;
		if (changes[c].after == INFINITY) {
			uint last = list.start + --list.count;
			ends[i] = ends[last];
			weights[i] = weights[last];
		}
	}
	lists[e.vertex].count = list.count;
}

// Inserts arcs, after moving each list that has outgrown its place.
kernel void insert_arcs(global List *lists, global uint *ends, global double *weights,
		global const Change *changes, global const Edit *edits, uint n) {
	if (get_global_id(0) >= n) return;
	Edit e = edits[get_global_id(0)];
	List list = lists[e.vertex];
	if (e.start != list.start) {
		for (uint i = 0; i < list.count; i++) {
			ends[e.start + i] = ends[list.start + i];
			weights[e.start + i] = weights[list.start + i];
		}
	}
	for (uint c = e.first; c < e.last; c++) {
		if (changes[c].before != INFINITY) continue;
		ends[e.start + list.count] = changes[c].to;
		weights[e.start + list.count++] = changes[c].after;
	}
	lists[e.vertex].start = e.start;
	lists[e.vertex].count = list.count;
}

// Moves every list to its start in new arrays.
kernel void repack(global List *lists, global const uint *ends, global const double *weights,
		global const uint *starts, global uint *new_ends, global double *new_weights, uint n) {
	if (get_global_id(0) >= n) return;
	uint v = get_global_id(0);
	List list = lists[v];
	for (uint i = 0; i < list.count; i++) {
		new_ends[starts[v] + i] = ends[list.start + i];
		new_weights[starts[v] + i] = weights[list.start + i];
	}
	lists[v].start = starts[v];
}
