//go:build system

package systemtest

import (
	"context"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"
)

type page struct {
	t   *testing.T
	ctx context.Context
}

func openPage(t *testing.T, url string) page {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	p := page{t, ctx}
	p.do(chromedp.Navigate(url))
	return p
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

func (p page) evaluate(script string) string {
	p.t.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+script+")"))
	if err != nil {
		p.t.Fatal(err)
	}
	return result
}

func (p page) expect(id, text string) {
	p.t.Helper()
	eventually(p.t, "#"+id+" shows "+text, func() bool {
		return strings.Contains(p.evaluate(fmt.Sprintf("document.getElementById(%q).innerText", id)), text)
	})
}

func (p page) requireFit() {
	p.t.Helper()
	eventually(p.t, "the page is no wider than its window", func() bool { return p.evaluate("document.documentElement.scrollWidth > innerWidth") == "false" })
}

// search looks for a vertex in the drawing, and returns what the drawing says of its chosen vertex so far.
func (p page) search(name string) string {
	p.t.Helper()
	p.evaluate(fmt.Sprintf(`(box => { box.value = %q; box.form.requestSubmit(); })(document.querySelector("#drawing input"))`, name))
	return p.tip()
}

func (p page) tip() string {
	return p.evaluate(`(tip => tip.hidden ? "" : tip.textContent)(document.querySelector(".tip"))`)
}

func TestServicePageInChromium(t *testing.T) {
	need(t, "chromium")
	s := startServer(t, "../../../examples/harbours.txt")
	workers := s.status(t).Workers
	p := openPage(t, s.url)
	p.expect("vertices", "16")

	const hostile = "<img src=x onerror=alert(1)>"
	batch := fmt.Sprintf("+ %q Herringvoe 1\n+ %[1]q Gannetholm 1\n+ %[1]q Aldermouth 1", hostile)
	p.do(chromedp.SendKeys("#batch", batch), chromedp.Click("#submit"))
	p.expect("version", "1")
	p.expect("vertices", "17")
	p.expect("edges", "26")
	p.expect("top", hostile)
	p.do(chromedp.SendKeys("#id", hostile+"\r"), chromedp.SendKeys("#from", "Aldermouth"), chromedp.SendKeys("#to", "Gannetholm\r"))
	p.expect("found", hostile)
	p.expect("path", "Aldermouth → "+hostile+" → Gannetholm")
	p.expect("drawing", "whole graph")
	eventually(t, "the drawing has the new vertex", func() bool { return strings.HasPrefix(p.search("onerror"), hostile) })

	const island = "<img src=y>"
	for i, batch := range []string{fmt.Sprintf("+ %q", island), fmt.Sprintf("+ %q Herringvoe 1", island)} {
		p.evaluate(fmt.Sprintf(`document.getElementById("batch").value = %q`, batch))
		p.do(chromedp.Click("#submit"))
		p.expect("version", fmt.Sprint(2+i))
	}
	p.expect("changes", "joined: "+island+" into ")
	p.expect("changes", "new bridges: Herringvoe – "+island)
	if images := p.evaluate("document.images.length"); images != "0" {
		t.Errorf("a name became %s images", images)
	}

	if err := syscall.Kill(workers[1].PID, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.expect("workers", "lost")
	p.expect("phase", "exact")
}

func TestServicePageWithATokenOnANarrowWindow(t *testing.T) {
	need(t, "chromium")
	const token = "a-long-enough-token"
	t.Setenv("TIDEGRAPH_TOKEN", token)
	s := startServer(t)
	p := openPage(t, s.url)
	p.do(chromedp.EmulateViewport(360, 2400))
	p.expect("phase", "locked")
	p.do(chromedp.SendKeys("#token", "wrong\r"))
	p.expect("refused", "not this server's token")
	p.evaluate(`document.getElementById("token").value = ""`)
	p.do(chromedp.SendKeys("#token", token+"\r"))
	p.expect("top", "no vertices")

	p.do(chromedp.Click("#pause"))
	p.expect("phase", "paused")
	p.do(chromedp.SendKeys("#batch", "+ a "+strings.Repeat("long", 30)))
	p.evaluate(`[1, 2].map(() => document.getElementById("change").requestSubmit())`)
	p.expect("version", "1")
	p.expect("error", "as of version 0")
	p.do(chromedp.Click("#pause"))
	p.expect("error", "none")
	if version := p.evaluate(`document.getElementById("version").innerText`); version != "1" {
		t.Errorf("a double click led to version %s", version)
	}
	p.requireFit()
	s.kill()
	p.expect("phase", "unreachable")
}
