// Package results defines the result files and writes them.
package results

import "time"

// Summary is summary.json: what was analysed, how, and at what cost.
type Summary struct {
	Version  uint64   `json:"version"`
	Exact    bool     `json:"exact"`
	Directed bool     `json:"directed"`
	Vertices int      `json:"vertices"`
	Edges    int      `json:"edges"`
	Analyses []string `json:"analyses"`
	Input    Input    `json:"input"`
	// Stopped is "budget" or "interrupt" if one of them ended the run.
	Stopped string   `json:"stopped,omitempty"`
	Updates *Updates `json:"updates,omitempty"`

	Closeness *Closeness `json:"closeness,omitempty"`
	// Updaters has their entries for Version and their objects about all versions, and Lines the same in words.
	Updaters     Members       `json:",embed"`
	Lines        []Line        `json:"-"`
	Verification *Verification `json:"verification,omitempty"`

	Schedule       string     `json:"schedule"`
	Strategy       string     `json:"strategy"`
	Memory         *Memory    `json:"memory,omitempty"` // nil without closeness
	Threads        int        `json:"threads"`          // in each worker
	Seed           uint64     `json:"seed"`
	Partition      *Partition `json:"partition,omitempty"` // nil without closeness
	Rounds         int        `json:"rounds"`
	BytesExchanged int64      `json:"bytes_exchanged"`
	// PeakMemoryBytes adds up the peaks of the coordinator and the workers.
	PeakMemoryBytes int64 `json:"peak_memory_bytes"`
	// Workers lists those at work, and then the last few that were lost.
	Workers     []Worker `json:"workers"`
	LostWorkers int      `json:"lost_workers"`
	Launcher    string   `json:"launcher"`
	Phases      []Phase  `json:"phases"`
	Seconds     float64  `json:"seconds"`
}

// Input says how the graph file was understood.
type Input struct {
	File       string   `json:"file"`
	Format     string   `json:"format"`
	Weighted   bool     `json:"weighted"`
	Strength   bool     `json:"strength"` // the weights are inverted to give lengths
	SelfLoops  int      `json:"self_loops"`
	Duplicates int      `json:"duplicates"`
	Notes      []string `json:"notes"`
}

// Updates counts what the batches held and did.
type Updates struct {
	Batches      uint64 `json:"batches"`
	Changes      int    `json:"changes"`
	Missed       int    `json:"missed"` // deletions of what was absent
	SelfLoops    int    `json:"self_loops"`
	Repartitions int    `json:"repartitions"`
	// Rejected says what was wrong with the batch that ended the stream.
	Rejected string `json:"rejected,omitempty"`
}

// Memory says how many distances the workers may hold.
type Memory struct {
	LimitBytes int64 `json:"limit_bytes"` // for each worker
	Tiles      int   `json:"tiles"`
	KeptTiles  int   `json:"kept_tiles"`
}

// Progress is how far closeness has come on one version.
type Progress struct {
	TargetsDone int      `json:"targets_done"`
	Targets     int      `json:"targets"`
	SecondsLeft *float64 `json:"seconds_left"` // nil while unknown
}

// Closeness is the outline of closeness.csv.
type Closeness struct {
	Formula   string  `json:"formula"`
	Direction string  `json:"direction"`
	Reached   int64   `json:"reached"`
	Farness   float64 `json:"farness"`
	Diameter  float64 `json:"diameter"` // the longest finite distance
	// MeanError is the mean of error over closeness, where closeness is not 0.
	MeanError  float64    `json:"mean_relative_error"`
	Progress   Progress   `json:"progress"`
	Top        []Ranked   `json:"top"`
	Membership Membership `json:"top_membership"`
}

// Ranked is a vertex among the most central.
type Ranked struct {
	Vertex    string  `json:"vertex"`
	Closeness float64 `json:"closeness"`
	Error     float64 `json:"error"`
	Harmonic  float64 `json:"harmonic"`
	Reached   int64   `json:"reached"`
}

// Verification says what --verify checked and found.
type Verification struct {
	Versions        int  `json:"versions"` // of closeness
	Sources         int  `json:"sources"`  // in the last version checked
	Vertices        int  `json:"vertices"` // of that version
	UpdaterVersions int  `json:"updater_versions"`
	UpdatersDiffer  bool `json:"updaters_differ,omitempty"`
	Passed          bool `json:"passed"`
}

// The values of Partition.Method.
const (
	Engines = "engines"
	Sweeps  = "sweeps"
	Sample  = "sample"
)

// Partition is the quality of the split among workers.
type Partition struct {
	// Method is "engines", "sweeps" or "sample". Only the engines have groups of several workers.
	Method string `json:"method"`
	// Groups is their number. The fields after Reason describe the first.
	Groups    int     `json:"groups"`
	Reason    string  `json:"reason"` // for that method and number
	Cut       int     `json:"cut"`
	Ghosts    int     `json:"ghosts"`
	Imbalance float64 `json:"imbalance"`
}

// Worker is one worker's share of the run.
type Worker struct {
	PID             int      `json:"pid"`
	Host            string   `json:"host"`
	State           string   `json:"state"`
	Cause           string   `json:"cause,omitempty"` // why it was lost
	Updaters        []string `json:"updaters,omitempty"`
	Rows            int      `json:"rows"`
	Ghosts          int      `json:"ghosts"`
	LaneBits        int      `json:"lane_bits"`
	BytesSent       []int64  `json:"bytes_sent"` // by peer
	DistanceBytes   int64    `json:"distance_bytes"`
	PeakMemoryBytes int64    `json:"peak_memory_bytes"`
}

// Phase is the wall-clock time of one step of the run.
type Phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// Version is a line of timeline.jsonl.
type Version struct {
	Version  uint64  `json:"version"`
	Vertices int     `json:"vertices"`
	Edges    int     `json:"edges"`
	Seconds  float64 `json:"seconds"`
	// Time is when the step of a replay ends, and Top its most central vertices.
	Time      time.Time         `json:"time,omitzero"`
	Top       []Ranked          `json:"top,omitzero"`
	Closeness *VersionCloseness `json:"closeness,omitempty"`
	Updaters  Members           `json:",embed"`
}

// Restart is the method of a version that was computed afresh.
const Restart = "restart"

// VersionCloseness says how closeness fared on one version.
type VersionCloseness struct {
	Seconds float64 `json:"seconds"`
	Exact   bool    `json:"exact"`
	*Totals         // nil unless Exact
	// Strategy is "update", "recompute" or "mixed": how the finished tiles were made.
	Strategy      string `json:"strategy"`
	Repaired      int    `json:"tiles_repaired"`
	Computed      int    `json:"tiles_computed"`
	Rounds        int    `json:"rounds"`
	Repartitioned bool   `json:"repartitioned,omitempty"`
	// Method is as in --method, or Restart, and Lanes counts the single searches of the cover method.
	Method string `json:"method"`
	Lanes  int    `json:"lanes_searched"`
}

// Totals are sums over all vertices.
type Totals struct {
	Reached int64   `json:"reached"`
	Farness float64 `json:"farness"`
}
