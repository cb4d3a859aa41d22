// Command load feeds and queries a server on loopback, and prints what it measured as JSON.
// Each writer inserts random edges in one batch and deletes them in its next.
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

var (
	port     = flag.Int("port", 8080, "the server's port on 127.0.0.1")
	vertices = flag.Int("vertices", 36000, "vertices are named by the numbers below this")
	size     = flag.Int("size", 2, "changes in a batch")
	duration = flag.Duration("for", 5*time.Second, "how long to go on")
	writers  = flag.Int("writers", 0, "clients that post batches")
	rate     = flag.Float64("rate", 0, "batches a second in all, at which the lag of closeness is measured; 0 is as many as possible")
	readers  = flag.Int("readers", 0, "clients that query")
	kinds    = flag.Int("kinds", 3, "how many of these to ask for: vertices, distances, the status")
)

// trial is what the clients share.
type trial struct {
	began   time.Time
	batches atomic.Int64
	// acknowledged has the time of each version's answer, if there is a rate.
	acknowledged sync.Map
}

func (t *trial) going() bool { return time.Since(t.began) < *duration }

// stamp is the part of an answer that says which versions it describes.
type stamp struct {
	Version   uint64 `json:"version"`
	Closeness uint64 `json:"closeness_version"`
}

func stampOf(answer []byte) (s stamp) {
	must(json.Unmarshal(answer, &s))
	return s
}

func (t *trial) write(rng *rand.Rand) {
	for c := dial(); t.going(); {
		var edges []byte
		for range *size {
			edges = fmt.Appendf(edges, "+ %d %d\n", rng.IntN(*vertices), rng.IntN(*vertices))
		}
		for _, batch := range [][]byte{edges, bytes.ReplaceAll(edges, []byte("+"), []byte("-"))} {
			number := t.batches.Add(1)
			if *rate == 0 {
				c.post(batch)
				continue
			}
			time.Sleep(time.Until(t.began.Add(time.Duration(float64(number) / *rate * float64(time.Second)))))
			t.acknowledged.Store(stampOf(c.post(batch)).Version, time.Now())
		}
	}
}

func (t *trial) read(rng *rand.Rand) (seconds []float64) {
	for c := dial(); t.going(); {
		query := "status"
		switch rng.IntN(*kinds) {
		case 0:
			query = fmt.Sprint("vertex?id=", rng.IntN(*vertices))
		case 1:
			query = fmt.Sprintf("distance?from=%d&to=%d", rng.IntN(*vertices), rng.IntN(*vertices))
		}
		began := time.Now()
		c.get(query)
		seconds = append(seconds, time.Since(began).Seconds())
	}
	return seconds
}

// watch samples how long the oldest batch that closeness lacks has been acknowledged, and how many it lacks.
func (t *trial) watch() (seconds, versions []float64) {
	for c := dial(); t.going(); time.Sleep(17 * time.Millisecond) {
		s, lag := stampOf(c.get("closeness?top=1")), 0.0
		if since, ok := t.acknowledged.Load(s.Closeness + 1); ok && s.Closeness < s.Version {
			lag = time.Since(since.(time.Time)).Seconds()
		}
		seconds, versions = append(seconds, lag), append(versions, float64(s.Version-s.Closeness))
	}
	return seconds, versions
}

func percentile(values []float64, p int) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)*p/100]
}

func main() {
	flag.Parse()
	t, latencies := &trial{began: time.Now()}, make([][]float64, *readers)
	var lags, behind []float64
	var clients sync.WaitGroup
	for i := range *writers {
		clients.Go(func() { t.write(rand.New(rand.NewPCG(1, uint64(i)))) })
	}
	for i := range *readers {
		clients.Go(func() { latencies[i] = t.read(rand.New(rand.NewPCG(2, uint64(i)))) })
	}
	if *rate > 0 {
		clients.Go(func() { lags, behind = t.watch() })
	}
	clients.Wait()
	all, seconds := slices.Concat(latencies...), time.Since(t.began).Seconds()
	must(json.NewEncoder(os.Stdout).Encode(map[string]float64{
		"batches": float64(t.batches.Load()) / seconds, "queries": float64(len(all)) / seconds, "p99": percentile(all, 99),
		"lag": percentile(lags, 50), "worst_lag": percentile(lags, 100), "behind": percentile(behind, 50),
	}))
}
