//go:build system

package systemtest

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

func openReport(t *testing.T, args ...string) page {
	need(t, "chromium")
	out := t.TempDir()
	command(t, append([]string{build(t, ""), "run", "--export=html", "--out", out}, args...)...)
	alone := filepath.Join(t.TempDir(), "alone.html")
	return openPage(t, "file://"+write(t, alone, read(t, out, "report.html")))
}

// ink counts the pixels of the drawing that are not blank.
func (p page) ink() int {
	count, _ := strconv.Atoi(p.evaluate(`(c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.filter((v, i) => i % 4 === 3 && v).length)(document.querySelector("canvas"))`))
	return count
}

func TestServiceReportInChromium(t *testing.T) {
	const hostile = "</script><img src=x onerror=alert(1)>{{script}}"
	file := write(t, filepath.Join(t.TempDir(), "<img src=y>.txt"), fmt.Sprintf("a b\nb c\nc a\nc %q\nx y\n", hostile))
	p := openReport(t, file)
	for id, text := range map[string]string{"top": hostile, "graph": "<img src=y>", "reading": "edge list", "sizes": "67%", "drawing": "whole graph", "phase": "exact"} {
		p.expect(id, text)
	}
	eventually(t, "the graph is drawn", func() bool { return p.ink() > 500 })
	if got := p.evaluate(`[document.images.length, performance.getEntriesByType("resource").length, document.querySelectorAll("#histogram rect").length > 1]`); got != "0,0,true" {
		t.Errorf("the images, the requests, and whether there is a histogram: %s", got)
	}

	// A search puts its vertex in the middle, where the pointer then finds it.
	p.search("c")
	eventually(t, "c is described", func() bool { return p.tip() == "ccloseness 0.6 · degree 3 · cut vertex" })
	p.search("")
	eventually(t, "nothing is described", func() bool { return p.tip() == "" })
	const atMiddle = `(c => (r => c.dispatchEvent(new %s, { clientX: r.x + r.width / 2, clientY: r.y + r.height / 2, deltaY: -2000 })))(c.getBoundingClientRect()))(document.querySelector("canvas"))`
	p.evaluate(fmt.Sprintf(atMiddle, `PointerEvent("pointermove"`))
	eventually(t, "c is pointed at", func() bool { return strings.HasPrefix(p.tip(), "ccloseness") })
	before := p.ink()
	p.evaluate(fmt.Sprintf(atMiddle, `WheelEvent("wheel"`))
	eventually(t, "zooming changes the picture", func() bool { return p.ink() != before })
	p.search("nobody")
	p.expect("drawing", "no such vertex")

	light := p.evaluate("getComputedStyle(document.body).backgroundColor")
	if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}}); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the page turns dark", func() bool { return p.evaluate("getComputedStyle(document.body).backgroundColor") != light })
	p.do(chromedp.EmulateViewport(340, 800))
	p.requireFit()
}

func TestServiceReportOfAReplay(t *testing.T) {
	p := openReport(t, write(t, filepath.Join(t.TempDir(), "calls.csv"), "source,target,time\nAnn,Bo,2024-01-01\nBo,Cy,2024-01-02\nCy,Di,2024-01-03\nCy,Ed,2024-01-04\n"), "--step=1d")
	p.expect("ranks", "Cy")
	p.expect("counts", "Bridges")
	p.expect("counts", "2024-01-05")
}

func TestServicePicturesOfALargeGraph(t *testing.T) {
	large := filepath.Join(t.TempDir(), "large.txt")
	command(t, build(t, ""), "generate", "ba", "--vertices=31000", "--degree=2", "--out", large)
	report := openReport(t, large, "--budget=100ms", "--around=30999")
	report.expect("drawing", "surroundings of 30999: 1,000 of the 31,000 vertices")

	s := startServer(t, large)
	s.status(t)
	p := openPage(t, s.url)
	p.expect("drawing", "its most central part")
	p.search("30999")
	eventually(t, "the search leaves the central part", func() bool { return strings.HasPrefix(p.tip(), "30999") })
	p.expect("drawing", "surroundings of 30999")
	p.do(chromedp.Click(`#drawing [title="Back to the overview"]`))
	p.expect("drawing", "its most central part")
}
