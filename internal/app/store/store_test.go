package store

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// released copies a directory that a release wrote. It must never be written again.
func released(t *testing.T, name string) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", name))))
	return dir
}

func fixture(t *testing.T) string { return released(t, "format1") }

// requireOrigin is for a store whose snapshot is still version 0.
func requireOrigin(t *testing.T, s *Store, state *State) {
	t.Helper()
	var first State
	db, err := bbolt.Open(s.path, 0, &bbolt.Options{ReadOnly: true})
	must(t, err)
	must(t, db.View(func(tx *bbolt.Tx) error {
		data, _ := getChunks(tx, snapshotBucket)
		return first.decodeSnapshot(data)
	}))
	must(t, db.Close())
	if Identify(first.Graph, first.Names) != state.Settings.Origin {
		t.Error("the graph's file would be taken for another graph")
	}
}

func TestFormat1OpensWhole(t *testing.T) {
	s, state, err := Open(fixture(t))
	must(t, err)
	defer func() { _ = s.Close() }()
	id := func(name string) graph.Vertex { v, _ := state.Names.Lookup(name); return v }
	weight, _ := state.Graph.Weight(id("Aldermouth"), id("New Harbour"))
	if state.Version != 3 || state.Graph.NumVertices() != 17 || state.Graph.Has(id("Kelpness")) || weight != 12.5 {
		t.Errorf("version %d has %d vertices and the weight %v", state.Version, state.Graph.NumVertices(), weight)
	}
	if state.Position.Batches != 2 || len(state.Keys) != 1 || state.Keys[0].Text != "first" || state.Settings.Formula != "raw" || len(state.Settings.Sources) != 1 {
		t.Errorf("got %+v, %+v and %+v", state.Position, state.Keys, state.Settings)
	}
	var keyed format.Batch
	keyed.Add(graph.AddVertex, "Lone", "", 0)
	if data, _ := keyed.AppendBinary(nil); state.Keys[0].Checksum != Checksum(data) {
		t.Error("a retry would be taken for another batch")
	}
	requireOrigin(t, s, state)
	c := state.Checkpoint
	if c.Fingerprint != state.Graph.Fingerprint() {
		t.Fatal("the checkpoint does not fit the graph")
	}
	must(t, closeness.Verify(state.Graph, id("Lone"), closeness.Out, closeness.Sums(c.Accounts[1].Tallies[id("Lone")].Sums(c.Scale))))
}

// The second release served examples/harbours.txt with --directed --direction in --formula raw. A stream of two batches
// added "New Harbour", removed Kelpness, and let 1,100 vertices come and go. A third batch was posted with a key.
func TestFormat2OpensWhole(t *testing.T) {
	s, state, err := Open(released(t, "format2"))
	must(t, err)
	defer func() { _ = s.Close() }()
	g, names := state.Graph, state.Names
	from, _ := names.Lookup("Aldermouth")
	to, _ := names.Lookup("New Harbour")
	weight, _ := g.Weight(from, to)
	if s.outdated || state.Version != 3 || !g.Directed() || g.NumVertices() != 18 || g.NumEdges() != 22 || weight != 12.5 {
		t.Errorf("version %d has %d vertices, %d edges and the weight %v", state.Version, g.NumVertices(), g.NumEdges(), weight)
	}
	if last := names.Name(graph.Vertex(names.Len() - 1)); names.Len() != 18 || last != "Kelpness" {
		t.Errorf("there are %d ids up to %q, so the log has not reclaimed them as its writer did", names.Len(), last)
	}
	settings := state.Settings
	if settings.Formula != "raw" || settings.Direction != "in" || len(settings.Analyses) != 5 || !slices.Equal(settings.Sources, []string{"Cormorant_Quay"}) {
		t.Errorf("got the settings %+v", settings)
	}
	requireOrigin(t, s, state)

	var first, keyed format.Batch
	first.Add(graph.SetEdge, "Aldermouth", "New Harbour", 12.5)
	first.Add(graph.RemoveVertex, "Kelpness", "", 0)
	data, _ := first.AppendBinary(nil)
	stream := state.Position
	if stream.Batches != 2 || stream.First != Checksum(data) || !bytes.Equal(stream.Opening, data) || !stream.Closed || stream.LastBytes == 0 {
		t.Errorf("the stream would be taken for another: %+v", stream)
	}
	if !slices.Equal(state.Chains, []uint64{stream.First, stream.Chain}) {
		t.Errorf("got the chains %v for the stream %+v", state.Chains, stream)
	}
	keyed.Add(graph.AddVertex, "Lone", "", 0)
	keyed.Add(graph.SetEdge, "Oarlight", "Kelpness", 7)
	data, _ = keyed.AppendBinary(nil)
	if !sameKeys(state.Keys, []Key{{Text: "first", Checksum: Checksum(data), Version: 3}}) || state.Keys[0].Time == 0 {
		t.Errorf("a retry would be taken for another batch: %+v", state.Keys)
	}

	c := state.Checkpoint
	if c.Fingerprint != g.Fingerprint() || !c.Reverse || len(c.Finished) != g.NumVertices() {
		t.Fatal("the checkpoint is not the exact one of the graph")
	}
	for v := range graph.Vertex(g.Bound()) {
		tally := c.Accounts[1].Tallies[v]
		if len(c.Accounts[0].Tallies) > 0 {
			tally.Add(&c.Accounts[0].Tallies[v])
		}
		must(t, closeness.Verify(g, v, closeness.In, closeness.Sums(tally.Sums(c.Scale))))
	}
}

func TestBatchesSurviveSnapshotsAndReopening(t *testing.T) {
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	g, _ := graph.New(0, true, nil)
	names, version := graph.NewNames(), uint64(0)
	for range 6 {
		s, state, err := Open(dir)
		must(t, err)
		if version > 0 && (state.Version != version || Identify(state.Graph, state.Names) != Identify(g, names) || state.Graph.Fingerprint() != g.Fingerprint()) {
			t.Fatalf("version %d came back as another graph, of version %d", version, state.Version)
		}
		must(t, s.Begin(Settings{}, g, names))
		for range 10 {
			var batch format.Batch
			for range 8 {
				batch.Add(graph.Op(max(rng.IntN(7)-3, 0)), "v "+strconv.Itoa(rng.IntN(20)), strconv.Itoa(rng.IntN(20)), rng.Float64())
			}
			data, _ := batch.AppendBinary(nil)
			version++
			must(t, s.Append([]Entry{{Version: version, Batch: data}}))
			if g.Apply(batch.Resolve(names), 1); rng.IntN(8) == 0 {
				must(t, s.SaveSnapshot(EncodeSnapshot(g, names, version)))
			}
		}
		must(t, s.Close())
	}
}

func TestRefusalsLeaveTheDirectoryAlone(t *testing.T) {
	edit := func(change func([]byte) []byte) func(string) {
		return func(path string) {
			data, err := os.ReadFile(path)
			must(t, err)
			must(t, os.WriteFile(path, change(data), 0o600))
		}
	}
	update := func(change func(*bbolt.Tx) error) func(string) {
		return func(path string) {
			db, err := bbolt.Open(path, 0, nil)
			must(t, err)
			must(t, db.Update(change))
			must(t, db.Close())
		}
	}
	for _, c := range []struct {
		want  string
		spoil func(path string)
	}{
		{"damaged", edit(func([]byte) []byte { return nil })},
		{"damaged", edit(func(data []byte) []byte { return data[:3*4096] })},
		{"damaged", edit(func(data []byte) []byte {
			return slices.Concat(data[:2*4096], bytes.Repeat([]byte{0xa5}, len(data)-2*4096))
		})},
		{"checksum", edit(func(data []byte) []byte { return bytes.ReplaceAll(data, []byte("Gannetholm"), []byte("Gannethome")) })},
		{"version 2 is missing", update(func(tx *bbolt.Tx) error { return tx.Bucket(logBucket).Delete(number(2)) })},
		{"end at version 2, not at 3", update(func(tx *bbolt.Tx) error { return tx.Bucket(logBucket).Delete(number(3)) })},
		{"0 idempotency keys, not 1", update(func(tx *bbolt.Tx) error { return tx.Bucket(keysBucket).Delete(number(3)) })},
		{"not Tidegraph's", update(func(tx *bbolt.Tx) error { return tx.DeleteBucket(metaBucket) })},
		{"newer release", update(func(tx *bbolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, number(formatVersion+1)) })},
		{"locked", func(path string) {
			s, _, err := Open(filepath.Dir(path))
			must(t, err)
			t.Cleanup(func() { _ = s.Close() })
		}},
	} {
		path := filepath.Join(fixture(t), fileName)
		c.spoil(path)
		before, _ := os.ReadFile(path)
		_, _, err := Open(filepath.Dir(path))
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), c.want) || !bytes.Equal(before, after) {
			t.Errorf("got %v, want %q and an untouched file", err, c.want)
		}
	}
}

// Each page begins with its structure, and no checksum covers that.
func TestNoFlippedBitGoesUnnoticed(t *testing.T) {
	const pageSize, structure = 4096, 128
	dir := fixture(t)
	s, want, err := Open(dir)
	must(t, err)
	must(t, s.Close())
	file, err := os.OpenFile(filepath.Join(dir, fileName), os.O_RDWR, 0)
	must(t, err)
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(file)
	must(t, err)
	lostHeaders := 0
	for at, b := range data {
		if at%pageSize >= structure {
			continue
		}
		_, err := file.WriteAt([]byte{b ^ 1<<(at%7)}, int64(at))
		must(t, err)
		if s, got, err := Open(dir); err == nil {
			must(t, s.Close())
			if got.LostHeader {
				lostHeaders++
			}
			if got.Version != want.Version || got.Graph.Fingerprint() != want.Graph.Fingerprint() || !reflect.DeepEqual(got.Position, want.Position) || !sameKeys(got.Keys, want.Keys) {
				t.Fatalf("damage at %d gave %+v", at, got)
			}
		}
		_, err = file.WriteAt([]byte{b}, int64(at))
		must(t, err)
	}
	if want.LostHeader || lostHeaders != 2*64 {
		t.Errorf("%d damaged headers were noticed", lostHeaders)
	}
}

func TestAPageInUseMayNotBeFree(t *testing.T) {
	path := filepath.Join(fixture(t), fileName)
	data, err := os.ReadFile(path)
	must(t, err)
	db, err := bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true, PreLoadFreelist: true})
	must(t, err)
	must(t, db.View(func(tx *bbolt.Tx) error {
		for id := range int(tx.Size()) / 4096 {
			if page, _ := tx.Page(id); page.Type == "freelist" {
				little.PutUint64(data[id*4096+16:], uint64(tx.Cursor().Bucket().Root()))
			}
		}
		return nil
	}))
	must(t, db.Close())
	must(t, os.WriteFile(path, data, 0o600))
	if _, _, err := Open(filepath.Dir(path)); !errors.Is(err, errDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestKeysExpireAndVersionsHaveNoGaps(t *testing.T) {
	dir := fixture(t)
	s, state, err := Open(dir)
	must(t, err)
	must(t, s.Begin(state.Settings, nil, nil))
	if err := s.Append([]Entry{{Version: 3}}); !errors.Is(err, ErrInDoubt) {
		t.Errorf("a version was logged twice: %v", err)
	}
	entries := make([]Entry, RememberedKeys)
	for i := range entries {
		entries[i].Version = uint64(4 + i)
	}
	entries[0].Key, entries[0].Time = "second", time.Now()
	must(t, s.Append(entries))
	keys := func() (texts []string) {
		must(t, s.Close())
		s, state, err = Open(dir)
		must(t, err)
		must(t, s.Begin(state.Settings, nil, nil))
		for _, key := range state.Keys {
			texts = append(texts, key.Text)
		}
		return texts
	}
	if got := keys(); !slices.Equal(got, []string{"first", "second"}) {
		t.Errorf("within the hour got the keys %q", got)
	}
	late := Entry{Version: state.Version + 1, Key: "third", Time: time.Now().Add(KeyLifetime + time.Minute)}
	must(t, s.Append([]Entry{late}))
	late.Version, late.Key, late.Time = late.Version+1, "", late.Time.Add(2*KeyLifetime)
	must(t, s.Append([]Entry{late}))
	if got := keys(); !slices.Equal(got, []string{"third"}) {
		t.Errorf("hours later got the keys %q", got)
	}
	must(t, s.Close())
}

// sameKeys leaves out the times, which keys of format 1 get when they are read.
func sameKeys(a, b []Key) bool {
	return slices.EqualFunc(a, b, func(x, y Key) bool { return x.Text == y.Text && x.Checksum == y.Checksum && x.Version == y.Version })
}

func TestFormat1MigratesWhole(t *testing.T) {
	dir := fixture(t)
	s, before, err := Open(dir)
	must(t, err)
	must(t, errors.Join(s.Begin(before.Settings, nil, nil), s.Close()))
	s, after, err := Open(dir)
	must(t, err)
	must(t, s.Close())
	if s.outdated || after.Version != before.Version || Identify(after.Graph, after.Names) != Identify(before.Graph, before.Names) ||
		after.Graph.Fingerprint() != before.Graph.Fingerprint() || !slices.Equal(after.Keys, before.Keys) ||
		!reflect.DeepEqual(after.Position, before.Position) || !reflect.DeepEqual(after.Settings, before.Settings) || !reflect.DeepEqual(after.Checkpoint, before.Checkpoint) {
		t.Errorf("%+v became %+v", before, after)
	}
}

// A limit on the size of files stands in for a full disk.
func TestAFullDiskLosesNothing(t *testing.T) {
	dir := fixture(t)
	s, state, err := Open(dir)
	must(t, err)
	must(t, s.Begin(state.Settings, nil, nil))
	var batch format.Batch
	batch.Add(graph.AddVertex, strings.Repeat("x", 4<<20), "", 0)
	data, _ := batch.AppendBinary(nil)
	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 2 << 20, Max: usual.Max}))
	err = s.Append([]Entry{{Version: 4, Batch: data}})
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
	if err == nil {
		t.Fatal("a batch was logged on a full disk")
	}
	must(t, s.Append([]Entry{{Version: 4, Batch: data}}))
	must(t, s.Close())
	s, state, err = Open(dir)
	must(t, err)
	if must(t, s.Close()); state.Version != 4 || state.Graph.NumVertices() != 18 {
		t.Errorf("version %d has %d vertices", state.Version, state.Graph.NumVertices())
	}
}

func TestABurstOfKeysSurvivesAndThenExpiresAtOnce(t *testing.T) {
	const burst = 30_000
	dir, noon := t.TempDir(), time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	empty, _ := graph.New(0, false, nil)
	entries := make([]Entry, burst)
	for i := range entries {
		entries[i] = Entry{Version: uint64(i + 1), Key: strconv.Itoa(i + 1), Time: noon}
	}
	s, _, err := Open(dir)
	must(t, err)
	for _, c := range []struct {
		entries        []Entry
		oldest, number int
	}{
		{entries, 1, burst},
		{[]Entry{{Version: burst + 1, Key: "within the hour", Time: noon.Add(time.Hour)}}, 1, burst + 1},
		{[]Entry{{Version: burst + 2, Key: "after it", Time: noon.Add(time.Hour + time.Second)}}, 20_003, 10_000},
	} {
		must(t, s.Begin(Settings{}, empty, graph.NewNames()))
		must(t, s.Append(c.entries))
		must(t, s.SaveSnapshot(EncodeSnapshot(empty, graph.NewNames(), c.entries[len(c.entries)-1].Version)))
		must(t, s.Close())
		var state *State
		s, state, err = Open(dir)
		must(t, err)
		if first := state.Keys[0]; len(state.Keys) != c.number || first.Text != strconv.Itoa(c.oldest) || first.Time != noon.Unix() {
			t.Errorf("got %d keys from %+v, want %d from %d", len(state.Keys), first, c.number, c.oldest)
		}
	}
	must(t, s.Close())
}
