package picture

import (
	"container/heap"
	"math"
	"math/cmplx"
	"slices"
)

// A connected graph is laid out from its distances to a few pivots, which lie far apart. The two directions in which those distances
// vary most give a first picture. Then each vertex moves, again and again, to where its distances to the pivots and to its neighbours fit best.
const (
	// pivotBudget is how many distances a picture may take. In a small graph, every vertex is a pivot.
	pivotBudget, leastPivots = 600_000, 40
	// axisPivots of them are enough for the first picture.
	axisPivots  = 40
	powerSteps  = 60
	relaxations = 30
)

// embed lays out a connected graph that is part of a picture with so many vertices.
func embed(arcs [][]arc, inPicture int) []Point {
	n := len(arcs)
	var pivots []int
	var distances [][]float64
	nearest := slices.Repeat([]float64{math.Inf(1)}, n)
	for next := 0; len(pivots) < min(n, max(leastPivots, pivotBudget/inPicture)); {
		from := distancesFrom(arcs, next)
		pivots, distances = append(pivots, next), append(distances, from)
		for v := range nearest {
			nearest[v] = min(nearest[v], from[v])
		}
		next = slices.Index(nearest, slices.Max(nearest))
	}
	points := project(distances[:min(len(distances), axisPivots)])
	rescale(points, pivots, distances)
	for v := range points {
		points[v] += cmplx.Rect(0.2, goldenAngle*float64(v)) // parts vertices that have all their distances in common
	}
	for range relaxations {
		relax(arcs, points, pivots, distances)
	}
	return points
}

type reached struct {
	vertex   int
	distance float64
}

type frontier []reached

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].distance < f[j].distance }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(any)          {} // the caller has appended
func (f *frontier) Pop() any          { *f = (*f)[:len(*f)-1]; return nil }

func distancesFrom(arcs [][]arc, source int) []float64 {
	distance := slices.Repeat([]float64{math.Inf(1)}, len(arcs))
	distance[source] = 0
	for queue := (frontier{{source, 0}}); len(queue) > 0; {
		at := queue[0]
		if heap.Pop(&queue); at.distance > distance[at.vertex] {
			continue
		}
		for _, a := range arcs[at.vertex] {
			if d := at.distance + a.length; d < distance[a.to] {
				distance[a.to], queue = d, append(queue, reached{a.to, d})
				heap.Push(&queue, nil)
			}
		}
	}
	return distance
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// centred returns the squared distances, less the means of their rows and columns.
func centred(distances [][]float64) [][]float64 {
	rows, means := make([][]float64, len(distances)), make([]float64, len(distances[0]))
	for p, from := range distances {
		rows[p] = make([]float64, len(from))
		mean := dot(from, from) / float64(len(from))
		for v, d := range from {
			rows[p][v] = d*d - mean
			means[v] += rows[p][v] / float64(len(rows))
		}
	}
	for _, row := range rows {
		for v := range row {
			row[v] -= means[v]
		}
	}
	return rows
}

// project finds the two main axes of the centred distances by power iteration.
func project(distances [][]float64) []Point {
	rows := centred(distances)
	products := make([][]float64, len(rows))
	for p, row := range rows {
		for _, other := range rows {
			products[p] = append(products[p], dot(row, other))
		}
	}
	points, earlier := make([]Point, len(rows[0])), make([]float64, len(rows))
	for _, unit := range []Point{1, 1i} {
		axis, next := make([]float64, len(rows)), make([]float64, len(rows))
		for p := range axis {
			axis[p] = math.Sin(goldenAngle * float64(p+1) * (1 + imag(unit)))
		}
		for range powerSteps {
			for p := range next {
				next[p] = dot(products[p], axis)
			}
			along := dot(next, earlier)
			for p := range next {
				next[p] -= along * earlier[p]
			}
			norm := math.Sqrt(dot(next, next)) + 1e-300
			for p := range axis {
				axis[p] = next[p] / norm
			}
		}
		for p, row := range rows {
			for v, x := range row {
				points[v] += unit * complex(axis[p]*x, 0)
			}
		}
		earlier = axis
	}
	return points
}

func distance(a, b Point) float64 {
	d := a - b
	return math.Sqrt(real(d)*real(d) + imag(d)*imag(d))
}

// rescale brings a picture to the size of its distances.
func rescale(points []Point, pivots []int, distances [][]float64) {
	var wanted, drawn float64
	for p, from := range distances {
		for v, d := range from {
			wanted, drawn = wanted+d, drawn+distance(points[v], points[pivots[p]])
		}
	}
	for v := range points {
		if drawn > 0 {
			points[v] *= complex(wanted/drawn, 0)
		}
	}
}

// relax moves each vertex to the mean of the places that its neighbours and the pivots would have it in. The
// nearer those are, the more they count, and a pivot also stands for the vertices around it.
func relax(arcs [][]arc, points []Point, pivots []int, distances [][]float64) {
	standsFor := float64(len(points)) / float64(len(pivots))
	for v, at := range points {
		var sum Point
		var total float64
		pull := func(other Point, length, weight float64) {
			weight /= length * length
			sum, total = sum+complex(weight, 0)*(other+(at-other)*complex(length/(distance(at, other)+1e-9), 0)), total+weight
		}
		for _, a := range arcs[v] {
			pull(points[a.to], a.length, 1)
		}
		for p, pivot := range pivots {
			if pivot != v {
				pull(points[pivot], distances[p][v], standsFor)
			}
		}
		points[v] = sum * complex(1/total, 0)
	}
}
