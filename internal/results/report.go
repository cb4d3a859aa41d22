package results

import (
	"maps"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// ReportFile is what --export html writes.
const ReportFile = "report.html"

// Report is all that the page in ReportFile shows.
type Report struct {
	Summary *Summary `json:"summary"`
	Drawing Drawing  `json:"drawing"`
	// Top, Distribution and Components are absent without their analyses.
	Top          []Ranked   `json:"top,omitempty"`
	Distribution *Histogram `json:"distribution,omitempty"`
	Components   []Tally    `json:"components,omitempty"`
	Timeline     []Version  `json:"timeline"`
	Captions     []Caption  `json:"captions"`
}

// Histogram counts values in equal bins from Low to High. Zeros are counted apart, since they would squeeze the rest.
type Histogram struct {
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	Counts []int   `json:"counts"`
	Zeros  int     `json:"zeros"`
}

// Distribution returns that of the closeness.
func (t *ClosenessTable) Distribution() *Histogram {
	const mostBins = 40
	var scores []float64
	for _, v := range t.Vertices {
		if score := t.score(v); score > 0 {
			scores = append(scores, score)
		}
	}
	h := &Histogram{Counts: []int{}, Zeros: len(t.Vertices) - len(scores)}
	if len(scores) == 0 {
		return h
	}
	h.Low, h.High, h.Counts = slices.Min(scores), slices.Max(scores), make([]int, 1)
	if h.High > h.Low {
		h.Counts = make([]int, min(mostBins, 4+len(scores)/4))
	}
	for _, score := range scores {
		bin := 0
		if score > h.Low {
			bin = min(int((score-h.Low)/(h.High-h.Low)*float64(len(h.Counts))), len(h.Counts)-1)
		}
		h.Counts[bin]++
	}
	return h
}

// Tally says how many components have a size.
type Tally struct {
	Size  int `json:"size"`
	Count int `json:"count"`
}

// TallySizes takes the component of each vertex, and lists the largest size first.
func TallySizes(components []graph.Vertex) (tallies []Tally) {
	sizes, counts := map[graph.Vertex]int{}, map[int]int{}
	for _, c := range components {
		sizes[c]++
	}
	for _, size := range sizes {
		counts[size]++
	}
	for _, size := range slices.Backward(slices.Sorted(maps.Keys(counts))) {
		tallies = append(tallies, Tally{size, counts[size]})
	}
	return tallies
}

// History keeps evenly spaced lines of a timeline of any length, and its last. The zero History is empty.
type History struct {
	kept        []Version
	last        Version
	seen, thins int
}

// Add takes the next line.
func (h *History) Add(line Version) {
	const mostKept = 600
	if h.seen%(1<<h.thins) == 0 {
		if len(h.kept) == mostKept {
			for i := range mostKept / 2 {
				h.kept[i] = h.kept[2*i]
			}
			h.kept, h.thins = h.kept[:mostKept/2], h.thins+1
		}
		h.kept = append(h.kept, line)
	}
	h.last, h.seen = line, h.seen+1
}

// Lines returns those that are kept.
func (h *History) Lines() []Version {
	lines := append([]Version{}, h.kept...)
	if h.seen > 0 && lines[len(lines)-1].Version != h.last.Version {
		lines = append(lines, h.last)
	}
	return lines
}
