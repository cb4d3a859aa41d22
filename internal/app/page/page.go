// Package page has the two web pages: the status page that the service serves, and the report that stands alone.
// They share their style and their charts.
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"io"
	"io/fs"
	"regexp"
	"strings"

	"github.com/tidegraph/tidegraph/internal/results"
)

//go:embed files
var embedded embed.FS

// Files returns the files of both pages.
func Files() fs.FS {
	files, _ := fs.Sub(embedded, "files") // the name is valid
	return files
}

func text(names ...string) string {
	var all []byte
	for _, name := range names {
		content, _ := fs.ReadFile(Files(), name) // embedded
		all = append(all, content...)
	}
	return string(all)
}

// allowed is how a content security policy names an inline script or style.
func allowed(inline string) string {
	sum := sha256.Sum256([]byte(inline))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// WriteReport writes a page that needs no other file and no network. Users' text
// reaches it only as JSON, in which the encoder escapes all that could end a script.
func WriteReport(w io.Writer, report *results.Report) error {
	data, err := results.Marshal(report)
	if err != nil {
		return err
	}
	// The modules become one, in the order of their imports.
	script := regexp.MustCompile(`(?m)^(import .*\n|export )`).ReplaceAllString(text("charts.js", "canvas.js", "drawing.js", "trends.js", "report.js"), "")
	style := text("page.css")
	_, err = strings.NewReplacer(
		"{{policy}}", "default-src 'none'; img-src data:; base-uri 'none'; script-src "+allowed(script)+"; style-src "+allowed(style),
		"{{style}}", style, "{{script}}", script, "{{data}}", string(data),
	).WriteString(w, text("report.html"))
	return err
}
