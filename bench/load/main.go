// Command load feeds and queries a server on loopback, and prints what it measured as JSON.
// Each writer inserts random edges in one batch and deletes them in its next.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

var (
	port     = flag.Int("port", 8080, "the server's port on 127.0.0.1")
	vertices = flag.Int("vertices", 36000, "vertices are named by the numbers below this")
	size     = flag.Int("size", 1000, "changes in a batch")
	batches  = flag.Int64("batches", 1000, "batches in all")
	writers  = flag.Int("writers", 8, "clients that post batches")
	readers  = flag.Int("readers", 8, "clients that query")

	client = &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 64}}
)

func finish(response *http.Response, err error) {
	if err != nil {
		log.Fatal(err)
	}
	body, _ := io.ReadAll(response.Body)
	if _ = response.Body.Close(); response.StatusCode != http.StatusOK && response.StatusCode != http.StatusNotFound {
		log.Fatalf("%s: %s", response.Status, body)
	}
}

func write(url string, rng *rand.Rand, left *atomic.Int64) {
	for left.Add(-2) >= 0 {
		var edges strings.Builder
		for range *size {
			fmt.Fprintf(&edges, "+ %d %d\n", rng.IntN(*vertices), rng.IntN(*vertices))
		}
		for _, body := range []string{edges.String(), strings.ReplaceAll(edges.String(), "+", "-")} {
			finish(client.Post(url+"batches", "text/plain", strings.NewReader(body))) //nolint:bodyclose // finish does
		}
	}
}

func read(url string, rng *rand.Rand, left *atomic.Int64) (seconds []float64) {
	for left.Load() > 0 {
		u, v, began := rng.IntN(*vertices), rng.IntN(*vertices), time.Now()
		query := []string{fmt.Sprint("vertex?id=", u), fmt.Sprintf("distance?from=%d&to=%d", u, v), "status"}[rng.IntN(3)]
		finish(client.Get(url + query)) //nolint:bodyclose // finish does
		seconds = append(seconds, time.Since(began).Seconds())
	}
	return seconds
}

func main() {
	flag.Parse()
	url, began, latencies := fmt.Sprintf("http://127.0.0.1:%d/api/", *port), time.Now(), make([][]float64, *readers)
	var left atomic.Int64
	var clients sync.WaitGroup
	left.Store(*batches)
	for i := range *writers {
		clients.Go(func() { write(url, rand.New(rand.NewPCG(1, uint64(i))), &left) })
	}
	for i := range *readers {
		clients.Go(func() { latencies[i] = read(url, rand.New(rand.NewPCG(2, uint64(i))), &left) })
	}
	clients.Wait()
	all, seconds := append(slices.Concat(latencies...), 0), time.Since(began).Seconds()
	slices.Sort(all)
	if err := json.NewEncoder(os.Stdout).Encode(map[string]float64{
		"changes": float64(*batches) * float64(*size) / seconds, "queries": float64(len(all)-1) / seconds, "p99": all[len(all)*99/100],
	}); err != nil {
		log.Fatal(err)
	}
}
