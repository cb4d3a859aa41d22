// The kernels that update the tree. They follow adjacency.cl in one program.
//
// No step writes what another work-item reads in the same step, except by 32-bit atomics on marks and counts.
// Those decide only the order of lists, on which no result depends.

#define NO_VERTEX 0xffffffffu

typedef struct { uint vertex, parent; double distance; } Label;

// The places in counts, as in update.go.
enum { WORDS, FRONTIER, VISITS, TOUCHED, CHANGED };

// Every kernel here begins with these parameters, as Tree.run passes them. It has n operands.
#define PARAMETERS \
	global const List *out, global const uint *heads, global const double *out_weights, \
	global const List *in, global const uint *tails, global const double *in_weights, \
	global double *distance, global uint *parent, global double *pulled, \
	global uint *marks, global uint *words, global uint *frontier, \
	global uint *is_touched, global Label *touched, global uint *counts, uint source, uint n
#define ARGUMENTS \
	out, heads, out_weights, in, tails, in_weights, distance, parent, pulled, \
	marks, words, frontier, is_touched, touched, counts, source, n

// Shares the numbers below count among the work-items.
#define EACH(i, count) for (size_t i = get_global_id(0); i < (count); i += get_global_size(0))

// Raises the bit of v. The first mark in a word lists the word, so that the filter need not read all.
void mark(global uint *marks, global uint *words, global uint *counts, uint v) {
	if (atomic_or(&marks[v / 32], 1u << v % 32) == 0) words[atomic_inc(&counts[WORDS])] = v / 32;
}
#define MARK(v) mark(marks, words, counts, v)

// Makes the marked vertices the frontier, each once, and clears the marks.
void filter_step(PARAMETERS) {
	EACH(i, counts[WORDS]) {
		uint word = words[i], bits = marks[word];
		uint place = atomic_add(&counts[FRONTIER], popcount(bits));
		for (; bits != 0; bits &= bits - 1) frontier[place++] = word * 32 + popcount(~bits & (bits - 1));
		marks[word] = 0;
	}
}

// Remembers the label that v had before the batch.
void touch(PARAMETERS, uint v) {
	if (is_touched[v]) return;
	is_touched[v] = 1;
	global Label *old = &touched[atomic_inc(&counts[TOUCHED])];
	old->vertex = v;
	old->parent = parent[v];
	old->distance = distance[v];
}

void detach_step(PARAMETERS) {
	EACH(i, n) {
		uint v = frontier[i];
		touch(ARGUMENTS, v);
		distance[v] = INFINITY;
		parent[v] = NO_VERTEX;
	}
}

// With detach_step, this is the paper's DisconnectC.
void mark_children_step(PARAMETERS) {
	EACH(i, n) {
		uint v = frontier[i];
		List list = out[v];
		for (uint a = list.start; a < list.start + list.count; a++)
			if (parent[heads[a]] == v) MARK(heads[a]);
	}
}

// Each vertex of the frontier finds its best incoming arc, and of equals that with the lowest tail.
//
// It takes a parent only for a strict gain, from the distances of the round before. So a parent that is as far
// as its child got that distance in an earlier round, and no cycle forms, even of arcs that add nothing.
void pull_step(PARAMETERS) {
	EACH(i, n) {
		uint v = frontier[i], via = NO_VERTEX;
		double best = v == source ? 0 : INFINITY;
		List list = in[v];
		for (uint a = list.start; v != source && a < list.start + list.count; a++) {
			double d = distance[tails[a]] + in_weights[a];
			if (d < best || (d == best && tails[a] < via)) {
				best = d;
				via = tails[a];
			}
		}
		if (best < distance[v]) {
			touch(ARGUMENTS, v);
			parent[v] = via;
		}
		pulled[i] = best;
	}
}

void lower_step(PARAMETERS) {
	EACH(i, n) if (pulled[i] < distance[frontier[i]]) distance[frontier[i]] = pulled[i];
}

// With pull_step and lower_step, this is the paper's ChkNbr.
void mark_neighbours_step(PARAMETERS) {
	EACH(i, n) {
		double d = distance[frontier[i]];
		List list = out[frontier[i]];
		for (uint a = list.start; d != INFINITY && a < list.start + list.count; a++)
			if (d + out_weights[a] < distance[heads[a]]) MARK(heads[a]);
	}
}

// On a wide frontier each step is a kernel, whose end is the barrier.
kernel void filter(PARAMETERS) { filter_step(ARGUMENTS); }
kernel void detach(PARAMETERS) { detach_step(ARGUMENTS); }
kernel void mark_children(PARAMETERS) { mark_children_step(ARGUMENTS); }
kernel void pull(PARAMETERS) { pull_step(ARGUMENTS); }
kernel void lower(PARAMETERS) { lower_step(ARGUMENTS); }
kernel void mark_neighbours(PARAMETERS) { mark_neighbours_step(ARGUMENTS); }

// On a narrow frontier a single work-group runs the same steps with barriers of its own, round after round,
// until the frontier is empty or wide, or it has visited so many vertices.
#define NARROW_ROUNDS(steps) \
	uint visits = 0; \
	do { \
		visits += n; \
		if (get_global_id(0) == 0) counts[WORDS] = counts[FRONTIER] = 0; \
		steps; \
		barrier(CLK_GLOBAL_MEM_FENCE); \
		filter_step(ARGUMENTS); \
		barrier(CLK_GLOBAL_MEM_FENCE); \
		n = counts[FRONTIER]; \
		barrier(CLK_GLOBAL_MEM_FENCE); \
	} while (n > 0 && n <= widest && visits < most_visits); \
	if (get_global_id(0) == 0) counts[VISITS] = visits

kernel void disconnect_narrow(PARAMETERS, uint widest, uint most_visits) {
	NARROW_ROUNDS({
		detach_step(ARGUMENTS);
		barrier(CLK_GLOBAL_MEM_FENCE);
		mark_children_step(ARGUMENTS);
	});
}

kernel void relax_narrow(PARAMETERS, uint widest, uint most_visits) {
	NARROW_ROUNDS({
		pull_step(ARGUMENTS);
		barrier(CLK_GLOBAL_MEM_FENCE);
		lower_step(ARGUMENTS);
		barrier(CLK_GLOBAL_MEM_FENCE);
		mark_neighbours_step(ARGUMENTS);
	});
}

// The paper's ProcessDel: marks the heads of the tree arcs that were deleted or lengthened.
kernel void mark_lengthened(PARAMETERS, global const Change *changes) {
	EACH(i, n) if (changes[i].after > changes[i].before && parent[changes[i].to] == changes[i].from) MARK(changes[i].to);
}

// The paper's ProcessIns: marks the heads to which a changed arc offers a shorter path.
kernel void mark_shortened(PARAMETERS, global const Change *changes) {
	EACH(i, n) if (distance[changes[i].from] + changes[i].after < distance[changes[i].to]) MARK(changes[i].to);
}

kernel void mark_disconnected(PARAMETERS) {
	EACH(i, n) if (distance[touched[i].vertex] == INFINITY) MARK(touched[i].vertex);
}

kernel void mark_vertex(PARAMETERS, uint v) {
	if (get_global_id(0) == 0) MARK(v);
}

// Lists the new labels of the touched vertices that have changed, and forgets that they were touched.
kernel void report(PARAMETERS, global Label *changed) {
	EACH(i, n) {
		uint v = touched[i].vertex;
		is_touched[v] = 0;
		if (distance[v] == touched[i].distance && parent[v] == touched[i].parent) continue;
		global Label *label = &changed[atomic_inc(&counts[CHANGED])];
		label->vertex = v;
		label->parent = parent[v];
		label->distance = distance[v];
	}
}
