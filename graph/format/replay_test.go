package format

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/graph"
)

// replayed returns the end of each step, and the edges of its version as "from-to:weight".
func replayed(t *testing.T, text string, options Options, step, window Period) (ends []string, versions []map[string]float64) {
	t.Helper()
	options.Timed = true
	result, err := Read(strings.NewReader(text), "g", options)
	if err != nil {
		t.Fatal(err)
	}
	replay, err := NewCalendarReplay(result, step, window)
	if err != nil {
		t.Fatal(err)
	}
	g, _ := graph.New(0, true, nil)
	names := graph.NewNames()
	for k := 1; k <= replay.Steps; k++ {
		batch, _ := replay.Next()
		g.Apply(batch.Resolve(names), 1)
		edges := map[string]float64{}
		for e := range g.Edges() {
			edges[names.Name(e.From)+"-"+names.Name(e.To)] = e.Weight
		}
		ends, versions = append(ends, replay.End(k).Format(time.DateOnly)), append(versions, edges)
	}
	return ends, versions
}

func TestDatesAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		first, second string
		order         DateOrder
		want          string // the start, or a part of the error
	}{
		{"01.03.2024", "13.03.2024", AsTheColumnShows, "2024-03-01 00:00"},
		{"1/3/2024 2:30 PM", "3/13/2024", AsTheColumnShows, "2024-01-03 14:30"},
		{"01-03-2024 09:15", "02-04-2024", MonthFirst, "2024-01-03 09:15"},
		{"01/03/2024", "02/04/2024", DayFirst, "2024-03-01 00:00"},
		{"03.03.2024", "04.04.2024", AsTheColumnShows, "2024-03-03 00:00"},
		{"1 Mar 2024", "2 MARCH 2024 10:00", AsTheColumnShows, "2024-03-01 00:00"},
		{"March 1, 2024", "Sat, 2 Mar 2024 10:00:00 -0700", AsTheColumnShows, "2024-03-01 00:00"},
		{"01/03/2024", "02/04/2024", AsTheColumnShows, "g:2: the date \"01/03/2024\" may have the day or the month first"},
		{"13/03/2024", "03/13/2024", AsTheColumnShows, "write them alike"},
		{"13/03/2024", "01/03/2024", MonthFirst, "cannot have the month first"},
		{"30.02.2024", "01.03.2024", AsTheColumnShows, "g:2: the time"},
		{"01.03.24", "13.03.24", AsTheColumnShows, "g:2: the time"},
	} {
		result, err := Read(strings.NewReader(fmt.Sprintf("source;target;date\na;b;%s\nb;c;%s\n", c.first, c.second)), "g", Options{Timed: true, DateOrder: c.order})
		got := fmt.Sprint(err)
		if err == nil {
			got = utc(result.events[0].time).String()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s and %s gave %s, want %s", c.first, c.second, got, c.want)
		}
	}
}

func TestCalendarSteps(t *testing.T) {
	const text = "source,target,time\na,b,2023-11-30\nb,c,2024-01-31T23:59:59Z\nc,d,2024-02-01\n"
	for _, c := range []struct {
		step, window Period
		want         string
	}{
		{Period{Months: 1}, Period{}, "[2023-12-01 2024-01-01 2024-02-01 2024-03-01] [map[a-b:1] map[a-b:1] map[a-b:1 b-c:1] map[a-b:1 b-c:1 c-d:1]]"},
		{Period{Months: 1}, Period{Months: 1}, "[2023-12-01 2024-01-01 2024-02-01 2024-03-01] [map[a-b:1] map[] map[b-c:1] map[c-d:1]]"},
		{Period{Months: 12}, Period{Months: 12}, "[2024-01-01 2025-01-01] [map[a-b:1] map[b-c:1 c-d:1]]"},
	} {
		if got := fmt.Sprint(replayed(t, text, Options{}, c.step, c.window)); got != c.want {
			t.Errorf("steps of %v with a window of %v gave %s", c.step, c.window, got)
		}
	}
	if got := (Period{Months: 1}).after(time.Date(2024, 3, 31, 0, 0, 0, 0, time.UTC), -1).Format(time.DateOnly); got != "2024-02-29" {
		t.Errorf("a month before the end of March is %s", got)
	}
}

func TestSpellsAgreeWithLookingAtEveryOne(t *testing.T) {
	type drawn struct{ pair, start, end, weight int }
	rng := rand.New(rand.NewPCG(1, 16))
	for window := range 8 {
		var spells []drawn
		text := `<gexf><graph mode="dynamic" defaultedgetype="directed"><nodes><node id="s"/><node id="0"/><node id="1"/><node id="2"/></nodes><edges>`
		for start := range 40 {
			s := drawn{rng.IntN(3), start, start + rng.IntN(15), 1 + rng.IntN(3)}
			spells = append(spells, s)
			text += fmt.Sprintf(`<edge source="s" target="%d" start="%d" end="%d" weight="%d"/>`, s.pair, s.start, s.end, s.weight)
		}
		_, versions := replayed(t, text+"</edges></graph></gexf>", Options{}, Period{Duration: 2 * time.Second}, Period{Duration: time.Duration(window) * time.Second})
		for k, got := range versions {
			end, want := 2*(k+1), map[string]float64{}
			for _, s := range spells {
				if s.start < end && s.end+window >= end {
					want[fmt.Sprint("s-", s.pair)] = float64(s.weight)
				}
			}
			if !maps.Equal(got, want) {
				t.Fatalf("with a window of %d, step %d has %v, want %v", window, k+1, got, want)
			}
		}
	}
}

func TestEveryFormOfTimeInGEXF(t *testing.T) {
	const text = `<gexf><graph mode="dynamic"><nodes><node id="a"/><node id="b"/><node id="c"/><node id="d"/></nodes><edges>
		<edge source="a" target="b"/>
		<edge source="a" target="c"><spells><spell end="2001.0"/><spell start="2003"/></spells></edge>
		<edge source="b" target="c" intervals="&lt;[2000, 2002]; [2004, Infinity]&gt;"/>
		<edge source="c" target="d" timestamp="2002"/></edges></graph></gexf>`
	_, versions := replayed(t, text, Options{}, Period{Months: 12}, Period{})
	const want = "[map[a-b:1 a-c:1 b-c:1] map[a-b:1 b-c:1] map[a-b:1 c-d:1] map[a-b:1 a-c:1 c-d:1] map[a-b:1 a-c:1 b-c:1 c-d:1]]"
	if got := fmt.Sprint(versions); got != want {
		t.Errorf("got %s", got)
	}
}
