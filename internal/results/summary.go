// Package results defines the result files and writes them.
package results

// Summary is summary.json: what was analysed, how, and at what cost.
type Summary struct {
	Version  uint64   `json:"version"`
	Exact    bool     `json:"exact"`
	Directed bool     `json:"directed"`
	Vertices int      `json:"vertices"`
	Edges    int      `json:"edges"`
	Analyses []string `json:"analyses"`
	Input    Input    `json:"input"`

	Closeness    *Closeness    `json:"closeness,omitempty"`
	Verification *Verification `json:"verification,omitempty"`

	Schedule       string    `json:"schedule"`
	Threads        int       `json:"threads"` // in each worker
	Seed           uint64    `json:"seed"`
	Partition      Partition `json:"partition"`
	Rounds         int       `json:"rounds"`
	BytesExchanged int64     `json:"bytes_exchanged"`
	// PeakMemoryBytes adds up the peaks of the coordinator and the workers.
	PeakMemoryBytes int64    `json:"peak_memory_bytes"`
	Workers         []Worker `json:"workers"`
	Phases          []Phase  `json:"phases"`
	Seconds         float64  `json:"seconds"`
}

// Input says how the graph file was understood.
type Input struct {
	File       string   `json:"file"`
	Format     string   `json:"format"`
	Weighted   bool     `json:"weighted"`
	SelfLoops  int      `json:"self_loops"`
	Duplicates int      `json:"duplicates"`
	Notes      []string `json:"notes"`
}

// Closeness is the outline of closeness.csv.
type Closeness struct {
	Formula   string   `json:"formula"`
	Direction string   `json:"direction"`
	Reached   int64    `json:"reached"`
	Farness   float64  `json:"farness"`
	Diameter  float64  `json:"diameter"` // the longest finite distance
	Top       []Ranked `json:"top"`
}

// Ranked is a vertex among the most central.
type Ranked struct {
	Vertex    string  `json:"vertex"`
	Closeness float64 `json:"closeness"`
	Harmonic  float64 `json:"harmonic"`
	Reached   int64   `json:"reached"`
}

// Verification says what --verify checked and found.
type Verification struct {
	Sources int  `json:"sources"`
	Passed  bool `json:"passed"`
}

// Partition is the quality of the split among workers.
type Partition struct {
	Cut       int     `json:"cut"`
	Ghosts    int     `json:"ghosts"`
	Imbalance float64 `json:"imbalance"`
}

// Worker is one worker's share of the run.
type Worker struct {
	PID             int     `json:"pid"`
	Host            string  `json:"host"`
	State           string  `json:"state"`
	Rows            int     `json:"rows"`
	Ghosts          int     `json:"ghosts"`
	LaneBits        int     `json:"lane_bits"`
	BytesSent       []int64 `json:"bytes_sent"` // by peer
	DistanceBytes   int64   `json:"distance_bytes"`
	PeakMemoryBytes int64   `json:"peak_memory_bytes"`
}

// Phase is the wall-clock time of one step of the run.
type Phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// Version is a line of timeline.jsonl.
type Version struct {
	Version   uint64            `json:"version"`
	Vertices  int               `json:"vertices"`
	Edges     int               `json:"edges"`
	Seconds   float64           `json:"seconds"`
	Closeness *VersionCloseness `json:"closeness,omitempty"`
}

// VersionCloseness holds one version's totals over all vertices.
type VersionCloseness struct {
	Seconds float64 `json:"seconds"`
	Exact   bool    `json:"exact"`
	Reached int64   `json:"reached"`
	Farness float64 `json:"farness"`
}
