package multilevel

// queue is a max-heap of vertices by gain. Among equal gains the latest comes
// first, which makes a search follow one stretch of boundary instead of
// nibbling at many.
type queue struct {
	items []item
	place []int32 // 1 + the index in items of each vertex; 0 if absent
	clock uint32
}

type item struct {
	key    int64 // gain in the high half, clock in the low
	vertex int32
}

func (q *queue) empty() bool { return len(q.items) == 0 }

func (q *queue) clear() {
	for _, it := range q.items {
		q.place[it.vertex] = 0
	}
	q.items, q.clock = q.items[:0], 0
}

// set adds v or changes its gain.
func (q *queue) set(v, gain int32) {
	q.clock++
	it := item{int64(gain)<<32 | int64(q.clock), v}
	i := int(q.place[v]) - 1
	if i == none {
		i = len(q.items)
		q.items = append(q.items, it)
	} else if it.key < q.items[i].key {
		q.sink(i, it)
		return
	}
	for i > 0 && q.items[(i-1)/2].key < it.key {
		q.put(i, q.items[(i-1)/2])
		i = (i - 1) / 2
	}
	q.put(i, it)
}

func (q *queue) pop() (v, gain int32) {
	top, last := q.items[0], q.items[len(q.items)-1]
	q.items = q.items[:len(q.items)-1]
	if !q.empty() {
		q.sink(0, last)
	}
	q.place[top.vertex] = 0
	return top.vertex, int32(top.key >> 32)
}

func (q *queue) sink(i int, it item) {
	for child := 2*i + 1; child < len(q.items); child = 2*i + 1 {
		if child+1 < len(q.items) && q.items[child+1].key > q.items[child].key {
			child++
		}
		if q.items[child].key <= it.key {
			break
		}
		q.put(i, q.items[child])
		i = child
	}
	q.put(i, it)
}

func (q *queue) put(i int, it item) {
	q.items[i] = it
	q.place[it.vertex] = int32(i + 1)
}
