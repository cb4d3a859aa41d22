package picture

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// Point is a place in the plane, with y upwards.
type Point = complex128

// arc is one direction of an edge.
type arc struct {
	to     int
	length float64
}

// arcs lists the neighbours of each vertex. On a graph as sparse as roads, the weights are taken for true lengths and keep
// their proportions. Elsewhere they may as well be strengths or costs, and each edge counts as one step.
func (p *Part) arcs() [][]arc {
	lengths := make([]float64, len(p.Edges))
	for i, e := range p.Edges {
		lengths[i] = e.Length
	}
	slices.Sort(lengths)
	const mostEdgesOfRoads, widestRatio = 1.6, 30
	measured := len(lengths) > 0 && lengths[0] >= 0 && lengths[len(lengths)/2] > 0 && float64(len(p.Edges)) <= mostEdgesOfRoads*float64(len(p.Vertices))
	arcs := make([][]arc, len(p.Vertices))
	for _, e := range p.Edges {
		length := 1.0
		if measured {
			length = max(1.0/widestRatio, min(e.Length/lengths[len(lengths)/2], widestRatio))
		}
		arcs[e.A], arcs[e.B] = append(arcs[e.A], arc{e.B, length}), append(arcs[e.B], arc{e.A, length})
	}
	return arcs
}

// spread calls reach for each vertex that is not seen, and is connected to one in the queue, with the neighbour that led to it.
func spread(arcs [][]arc, seen []bool, queue []int, reach func(v, from int)) []int {
	for i := 0; i < len(queue); i++ {
		for _, a := range arcs[queue[i]] {
			if !seen[a.to] {
				seen[a.to], queue = true, append(queue, a.to)
				reach(a.to, queue[i])
			}
		}
	}
	return queue
}

// Layout gives each vertex a place within the unit square. It uses the given places if nearly all vertices have one, and reports whether it did.
func (p *Part) Layout(given map[int]Point) (points []Point, asGiven bool) {
	const leastGiven = 0.9
	arcs := p.arcs()
	if float64(len(given)) >= leastGiven*float64(len(arcs)) {
		if points = complete(arcs, given); fit(points) != 0 {
			return points, true
		}
	}
	points = pack(arcs)
	fit(points)
	return points, false
}

// complete puts a vertex without a place beside a neighbour, or else at the edge of the picture.
func complete(arcs [][]arc, given map[int]Point) []Point {
	points, seen := make([]Point, len(arcs)), make([]bool, len(arcs))
	var queue []int
	var placed []Point
	for v := range arcs {
		if points[v], seen[v] = given[v]; seen[v] {
			queue, placed = append(queue, v), append(placed, points[v])
		}
	}
	corner, extent := bounds(placed)
	step := max(real(extent), imag(extent)) / 60
	beside := func(v, from int) { points[v] = points[from] + cmplx.Rect(step, goldenAngle*float64(v)) }
	spread(arcs, seen, queue, beside)
	for v, strays := 0, 0; v < len(arcs); v++ {
		if !seen[v] {
			seen[v], points[v] = true, corner+complex(step*float64(strays%60), -step*float64(3+strays/60))
			spread(arcs, seen, []int{v}, beside)
			strays++
		}
	}
	return points
}

// goldenAngle never repeats a direction.
const goldenAngle = 2.399963229728653

func bounds(points []Point) (corner, extent Point) {
	if len(points) == 0 {
		return 0, 0
	}
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = complex(min(real(low), real(p)), min(imag(low), imag(p))), complex(max(real(high), real(p)), max(imag(high), imag(p)))
	}
	return low, high - low
}

// fit moves and scales points so that they just fit in the unit square. It returns their new extent.
func fit(points []Point) Point {
	corner, extent := bounds(points)
	side := complex(cmp.Or(max(real(extent), imag(extent)), 1), 0)
	for i := range points {
		points[i] = (points[i] - corner) / side
	}
	return extent / side
}

// pack lays out each component alone, with an area in proportion to its vertices, and stacks them in columns from the largest on.
func pack(arcs [][]arc) []Point {
	var components [][]int
	seen := make([]bool, len(arcs))
	for v := range arcs {
		if !seen[v] {
			seen[v] = true
			components = append(components, spread(arcs, seen, []int{v}, func(int, int) {}))
		}
	}
	slices.SortStableFunc(components, func(a, b []int) int { return len(b) - len(a) })

	// Lone vertices get less room than others, and together no more than a small share, since there is nothing to see around them.
	const gap, widestLoneGap, loneShare = 0.6, 0.5, 0.25
	loneGap := widestLoneGap
	if linked := slices.IndexFunc(components, func(members []int) bool { return len(members) == 1 }); linked > 0 {
		lone := float64(len(components) - linked)
		loneGap = min(loneGap, math.Sqrt(loneShare*(float64(len(arcs))-lone)/lone))
	}
	points, local, boxes, area := make([]Point, len(arcs)), make([]int, len(arcs)), make([]Point, len(components)), 0.0
	for i, members := range components {
		if boxes[i] = complex(loneGap, loneGap); len(members) > 1 {
			own, side := embed(renumbered(arcs, members, local), len(arcs)), complex(math.Sqrt(float64(len(members)))-0.9, 0)
			boxes[i] = fit(own)*side + complex(gap, gap)
			for j, v := range members {
				points[v] = own[j]*side + complex(gap-loneGap, gap-loneGap)/2
			}
		}
		area += real(boxes[i]) * imag(boxes[i])
	}
	const aspect = 2
	var x, y, width float64
	for i, members := range components {
		if height := max(imag(boxes[0]), math.Sqrt(area/aspect)); y > 0 && y+imag(boxes[i]) > height {
			x, y, width = x+width, 0, 0
		}
		y, width = y+imag(boxes[i]), max(width, real(boxes[i]))
		for _, v := range members {
			points[v] += complex(x, -y)
		}
	}
	return points
}

// renumbered returns the arcs of a component, with positions in members for ends. local is scratch space.
func renumbered(arcs [][]arc, members, local []int) [][]arc {
	for i, v := range members {
		local[v] = i
	}
	own := make([][]arc, len(members))
	for i, v := range members {
		for _, a := range arcs[v] {
			own[i] = append(own[i], arc{local[a.to], a.length})
		}
	}
	return own
}
