package updater

import (
	"fmt"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

// Host owns one copy of a graph and the updaters that read it. It is not safe for concurrent use.
type Host struct {
	g       *graph.Graph
	beneath *graph.Undirected // nil unless an updater needs it
	threads int
	guests  []guest
}

type guest struct {
	Updater
	spec       Spec
	undirected bool
	spent      time.Duration // on the current version
}

// NewHost takes g over and builds an updater for each spec. Sources holds those that have ids so far.
func NewHost(g *graph.Graph, specs []Spec, sources Sources, threads int) (*Host, error) {
	h := &Host{g: g, threads: threads}
	for _, spec := range specs {
		kind, ok := Lookup(spec.Kind)
		if !ok {
			return nil, fmt.Errorf("there is no updater %q: run the same release on every machine", spec.Kind)
		}
		seen := g
		if kind.Undirected {
			if h.beneath == nil {
				h.beneath = graph.NewUndirected(g, threads)
			}
			seen = h.beneath.Graph()
		}
		began := time.Now()
		built := kind.build(seen, spec, threads)
		locate(built, sources)
		h.guests = append(h.guests, guest{built, spec, kind.Undirected, time.Since(began)})
	}
	return h, nil
}

func locate(u Updater, sources Sources) {
	if r, ok := u.(rooted); ok {
		r.locate(sources)
	}
}

// Apply takes the graph and every updater through a batch. Sources holds those that the batch names first.
func (h *Host) Apply(changes []graph.Change, sources Sources) {
	delta := h.g.Apply(changes, h.threads)
	var undirected graph.Delta
	if h.beneath != nil {
		undirected = h.beneath.Apply(delta, h.threads)
	}
	for i := range h.guests {
		guest, began := &h.guests[i], time.Now()
		if guest.undirected {
			guest.Apply(undirected)
		} else {
			guest.Apply(delta)
		}
		locate(guest.Updater, sources)
		guest.spent = time.Since(began)
	}
}

// Fingerprint returns that of the graph.
func (h *Host) Fingerprint() uint64 { return h.g.Fingerprint() }

// Entries returns the timeline entry of each updater, in the order of the specs.
func (h *Host) Entries() []results.Updaters {
	entries := make([]results.Updaters, len(h.guests))
	for i, guest := range h.guests {
		guest.Record(&entries[i], guest.spent.Seconds())
	}
	return entries
}

// Table returns the rows that the updater of spec number index has for a file.
func (h *Host) Table(index int, file string) (results.Table, error) {
	if index < 0 || index >= len(h.guests) {
		return nil, fmt.Errorf("there is no updater %d among %d", index, len(h.guests))
	}
	return h.guests[index].Table(file), nil
}

// Describe returns what each updater knows of a vertex, in the order of the specs.
func (h *Host) Describe(v graph.Vertex) []results.Facts {
	facts := make([]results.Facts, len(h.guests))
	for i := 0; i < len(facts) && h.g.Has(v); i++ {
		h.guests[i].Describe(v, &facts[i])
	}
	return facts
}

// Verify returns the first difference between an updater and its serial algorithm.
func (h *Host) Verify() error {
	for _, guest := range h.guests {
		if err := guest.Verify(); err != nil {
			return fmt.Errorf("%v: %w", guest.spec, err)
		}
	}
	return nil
}
