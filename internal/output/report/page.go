package report

import (
	"bufio"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/pceplab/pceplab/internal/output/results"
)

//go:embed page uplot
var assets embed.FS

// page is an HTML document that lacks only its title and its data.
type page struct {
	style, body, script   string
	styleHash, scriptHash string
	connect               string // what the script may fetch, as a CSP source
}

func newPage(style, body, script string) page {
	return page{style: style, body: body, script: script, styleHash: hash(style), scriptHash: hash(script), connect: "'none'"}
}

var (
	runPage = sync.OnceValue(func() page {
		script := "/*\n" + join("uplot/LICENSE") + "*/\n" + join("uplot/*.js") + program("run")
		return newPage(join("uplot/*.css", "page/base.css", "page/run/*.css"), join("page/run/body.html"), script)
	})
	indexPage = sync.OnceValue(func() page {
		return newPage(join("page/base.css", "page/index/*.css"), join("page/index/body.html"), program("index"))
	})
)

// program joins the shared scripts and those of one page. Each only declares
// things, so their order does not matter; one of them declares main.
func program(folder string) string {
	return "\"use strict\";\n" + join("page/*.js", "page/"+folder+"/*.js") + "main();\n"
}

// join returns the text of the embedded files that match the patterns.
func join(patterns ...string) string {
	var text strings.Builder
	for _, pattern := range patterns {
		names, _ := fs.Glob(assets, pattern) // the patterns are constants
		for _, name := range names {
			data, _ := assets.ReadFile(name) // Glob has just found it
			text.Write(data)
			text.WriteByte('\n')
		}
	}
	// A browser hashes the text after it has changed every line ending to LF.
	return strings.ReplaceAll(text.String(), "\r\n", "\n")
}

// policy lets the page's own script and style run, and nothing else.
func (p page) policy() string {
	return fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; img-src data:; connect-src %s; base-uri 'none'; form-action 'none'",
		p.scriptHash, p.styleHash, p.connect)
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// write writes the document. The data must be JSON in which < is escaped, as
// encoding/json has it, so that no name can end the element that holds it.
func (p page) write(w io.Writer, title string, data func(io.Writer) error) error {
	const bufferSize = 256 << 10
	out := bufio.NewWriterSize(w, bufferSize)
	fmt.Fprintf(out, `<!doctype html>
<html lang="en">
<meta charset="utf-8">
%s
<meta http-equiv="Content-Security-Policy" content="%s">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>%s · pceplab</title>
<style>%s</style>
<noscript>This report needs JavaScript. It makes no network requests.</noscript>
%s<script type="application/json" id="data">`, results.Generator, p.policy(), html.EscapeString(title), p.style, p.body)
	if err := data(out); err != nil {
		return err
	}
	fmt.Fprintf(out, "</script>\n<script>%s</script>\n</html>\n", p.script)
	return out.Flush()
}
