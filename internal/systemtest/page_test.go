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

func TestServicePageInChromium(t *testing.T) {
	need(t, "chromium")
	s := startServer(t, "../../examples/harbours.txt")
	workers := s.status(t).Workers

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	defer stop()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	evaluate := func(script string) string {
		t.Helper()
		result, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")"))
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	expect := func(id, text string) {
		t.Helper()
		eventually(t, "#"+id+" shows "+text, func() bool {
			return strings.Contains(evaluate(fmt.Sprintf("document.getElementById(%q).innerText", id)), text)
		})
	}
	if err := chromedp.Do(ctx, chromedp.Navigate(s.url)); err != nil {
		t.Fatal(err)
	}
	expect("vertices", "16")

	const hostile = "<img src=x onerror=alert(1)>"
	batch := fmt.Sprintf("+ %q Herringvoe 1\n+ %[1]q Gannetholm 1\n+ %[1]q Aldermouth 1", hostile)
	if err := chromedp.Do(ctx, chromedp.SendKeys("#batch", batch), chromedp.Click("#submit")); err != nil {
		t.Fatal(err)
	}
	expect("version", "1")
	expect("vertices", "17")
	expect("edges", "26")
	expect("top", hostile)
	if err := chromedp.Do(ctx, chromedp.SendKeys("#id", hostile+"\r"), chromedp.SendKeys("#from", "Aldermouth"), chromedp.SendKeys("#to", "Gannetholm\r")); err != nil {
		t.Fatal(err)
	}
	expect("found", hostile)
	expect("path", "Aldermouth → "+hostile+" → Gannetholm")
	if images := evaluate("document.images.length"); images != "0" {
		t.Errorf("a name became %s images", images)
	}

	if err := syscall.Kill(workers[1].PID, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	expect("workers", "lost")
	expect("phase", "exact")
}
