package updater

import (
	"fmt"
	"maps"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/shared"
)

// Host owns one copy of a graph and the updaters that read it. It is not safe for concurrent use.
type Host struct {
	g       *graph.Graph
	beneath *graph.Undirected // nil unless an updater needs it
	threads int
	guests  []guest
	ids     Sources
}

type guest struct {
	// Updater is nil until the source has an id. A name gets that only when the input
	// first uses it, so that asking for a source never changes the order of the vertices.
	Updater
	kind  Kind
	spec  Spec
	entry Entry // of the current version, but for Totals
}

// NewHost takes g over and builds an updater for each spec. Sources holds those that have ids so far.
func NewHost(g *graph.Graph, specs []Spec, kinds func(analysis string) (Kind, bool), sources Sources, threads int) (*Host, error) {
	h := &Host{g: g, threads: threads, guests: make([]guest, len(specs)), ids: Sources{}}
	maps.Copy(h.ids, sources)
	for i, spec := range specs {
		kind, ok := kinds(spec.Analysis)
		if !ok {
			return nil, fmt.Errorf("there is no updater %q: run the same release on every machine", spec.Analysis)
		}
		if kind.Undirected && h.beneath == nil {
			h.beneath = graph.NewUndirected(g, threads)
		}
		began := time.Now()
		spec.IDs = h.ids
		h.guests[i] = guest{kind: kind, spec: spec, entry: Entry{Method: results.Restart, Source: graph.NoVertex}}
		if err := h.build(&h.guests[i]); err != nil {
			return nil, fmt.Errorf("%v: %w", spec, err)
		}
		h.guests[i].entry.Seconds = time.Since(began).Seconds()
	}
	return h, nil
}

// build makes a guest's updater, unless that has to wait for its source.
func (h *Host) build(guest *guest) (err error) {
	if id, named := h.ids[guest.spec.Source]; guest.kind.Rooted && named {
		guest.entry.Source = id
	} else if guest.kind.Rooted && guest.spec.Source == "" {
		guest.entry.Source = Hub(h.g)
	}
	if guest.kind.Rooted && guest.entry.Source == graph.NoVertex {
		return nil
	}
	seen := h.g
	if guest.kind.Undirected {
		seen = h.beneath.Graph()
	}
	guest.entry.Method = results.Restart
	guest.Updater, err = guest.kind.Build(seen, guest.spec, guest.entry.Source, h.threads)
	return err
}

// Apply takes the graph and every updater through a batch. Sources holds those that the batch names first.
// After an error the host is of no further use.
func (h *Host) Apply(changes []graph.Change, sources Sources) (err error) {
	maps.Copy(h.ids, sources)
	delta := h.g.Apply(changes, h.threads)
	var undirected graph.Delta
	if h.beneath != nil {
		undirected = h.beneath.Apply(delta, h.threads)
	}
	for i := range h.guests {
		guest, began := &h.guests[i], time.Now()
		switch {
		case guest.Updater == nil:
			if guest.spec.Strategy != shared.Recompute {
				guest.entry.Method = ""
			}
			err = h.build(guest)
		case guest.kind.Undirected:
			guest.entry.Method, err = guest.Apply(undirected)
		default:
			guest.entry.Method, err = guest.Apply(delta)
		}
		if err != nil {
			return fmt.Errorf("%v: %w", guest.spec, err)
		}
		if watcher, ok := guest.Updater.(Watcher); ok && guest.spec.Watched {
			guest.entry.Changes = watcher.Changes()
		}
		guest.entry.Seconds = time.Since(began).Seconds()
	}
	return nil
}

// Fingerprint returns that of the graph.
func (h *Host) Fingerprint() uint64 { return h.g.Fingerprint() }

// Entries returns that of each updater, in the order of the specs.
func (h *Host) Entries() []Entry {
	entries := make([]Entry, len(h.guests))
	for i, guest := range h.guests {
		if entries[i] = guest.entry; guest.Updater != nil {
			entries[i].Totals = guest.Totals()
		}
	}
	return entries
}

// Table returns the rows that the updater of spec number index has for a file. It is nil if that has no source yet.
func (h *Host) Table(index int, file string) (results.Table, error) {
	if index < 0 || index >= len(h.guests) {
		return nil, fmt.Errorf("there is no updater %d among %d", index, len(h.guests))
	}
	if h.guests[index].Updater == nil {
		return nil, nil
	}
	return h.guests[index].Table(file), nil
}

// Facts returns what the updaters know of some consecutive vertices, for FactsIn. It is one list, which travels without being
// encoded: the number of updaters, then where the values of each vertex and updater begin, where the last end, and the values.
func (h *Host) Facts(first graph.Vertex, count int) []float64 {
	list := make([]float64, 1+count*len(h.guests)+1)
	list[0] = float64(len(h.guests))
	place := 1
	for v := first; v < first+graph.Vertex(count); v++ {
		for _, guest := range h.guests {
			list[place] = float64(len(list))
			place++
			if guest.Updater != nil && h.g.Has(v) {
				list = append(list, guest.Facts(v)...)
			}
		}
	}
	list[place] = float64(len(list))
	return list
}

// FactsIn returns those of one updater on one vertex, both by their place, from a list that Host.Facts made.
func FactsIn(list []float64, vertex, updater int) (facts Values, ok bool) {
	if len(list) == 0 {
		return nil, false
	}
	place := 1 + vertex*int(list[0]) + updater
	if place < 1 || place >= len(list)-1 {
		return nil, false
	}
	begin, end := int(list[place]), int(list[place+1])
	if begin < 0 || begin > end || end > len(list) {
		return nil, false
	}
	return list[begin:end], true
}

// Verify returns the first difference between an updater and its serial algorithm.
func (h *Host) Verify() error {
	for _, guest := range h.guests {
		if guest.Updater == nil {
			continue
		}
		if err := guest.Verify(); err != nil {
			return fmt.Errorf("%v: %w", guest.spec, err)
		}
	}
	return nil
}
