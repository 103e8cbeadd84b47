//go:build browser

// Package report_test opens reports in headless Chromium. It needs no lab.
package report_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/pceplab/pceplab/internal/output/report"
)

// browser is shared; each test has a tab of its own.
var browser context.Context

func TestMain(m *testing.M) {
	stop, err := startBrowser()
	if err != nil {
		log.Fatalf("starting Chromium: %v", err)
	}
	defer stop()
	m.Run()
}

func startBrowser() (stop func(), err error) {
	var path string
	for _, name := range []string{"chromium-browser", "google-chrome", "chromium"} {
		if found, err := exec.LookPath(name); err == nil {
			path = found
		}
	}
	if path == "" {
		return nil, fmt.Errorf("chromium: %w", exec.ErrNotFound)
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Chromium looks up its maker's hosts by itself.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		// As root it does not start with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))...)
	browser, _ = chromedp.NewContext(allocator)
	return func() {
		// A browser that is killed leaves a folder in the temporary one. If it will not close, release kills it.
		_ = chromedp.Cancel(browser)
		release()
	}, chromedp.Do(browser)
}

// tab fails its test if the page logs anything, or asks for anything but its own address.
type tab struct {
	t   testing.TB
	ctx context.Context

	mu         sync.Mutex
	complaints []string
}

func visit(t testing.TB, address string) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser)
	p := &tab{t: t, ctx: ctx}
	t.Cleanup(func() {
		closeTab()
		for _, complaint := range p.takeComplaints() {
			t.Error(complaint)
		}
	})
	p.check(chromedp.Listen(ctx, func(event any) {
		if complaint := complaintAbout(event, address); complaint != "" {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.complaints = append(p.complaints, complaint)
		}
	}))
	p.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(address))
	return p
}

func complaintAbout(event any, address string) string {
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		return "exception: " + e.ExceptionDetails.Exception.Description
	case *runtime.EventConsoleAPICalled:
		return fmt.Sprintf("console.%s was called", e.Type)
	case *cdplog.EventEntryAdded:
		return "console: " + e.Entry.Text
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, address) && !strings.HasPrefix(e.Request.URL, "data:") {
			return "request for " + e.Request.URL
		}
	}
	return ""
}

func (p *tab) takeComplaints() (all []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	all, p.complaints = p.complaints, nil
	return all
}

// save writes a file, and returns its URL.
func save(t testing.TB, path string, write func(io.Writer) error) string {
	t.Helper()
	var page strings.Builder
	if err := write(&page); err != nil {
		t.Fatal(err)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	return (&url.URL{Scheme: "file", Path: path}).String()
}

func saveRun(t testing.TB, dir string, run report.Run) string {
	t.Helper()
	return save(t, filepath.Join(dir, "report.html"), func(w io.Writer) error { return report.Write(w, run) })
}

func open(t testing.TB, run report.Run) *tab {
	t.Helper()
	return visit(t, saveRun(t, t.TempDir(), run))
}

func (p *tab) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// hangTimeout only turns a hang into a failure.
const hangTimeout = 2 * time.Minute

func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	get(p, chromedp.Steps(actions...))
}

func get[T any](p *tab, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, hangTimeout)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	p.check(err)
	return value
}

// settle lets the page handle a scroll or a change of size.
func (p *tab) settle() {
	p.t.Helper()
	get(p, chromedp.Evaluate[bool](`new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`, chromedp.EvalAwaitPromise))
}

// centre returns the middle of the first element that a CSS selector finds.
func (p *tab) centre(selector string) (x, y float64) {
	p.t.Helper()
	p.settle()
	point := get(p, chromedp.Evaluate[[2]float64](fmt.Sprintf(
		`(r => [r.x + r.width / 2, r.y + r.height / 2])(document.querySelector(%q).getBoundingClientRect())`, selector)))
	return point[0], point[1]
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.centre(selector)))
}

// fill types over what a field holds.
func (p *tab) fill(selector, text string) {
	p.t.Helper()
	p.click(selector)
	p.do(chromedp.Evaluate[chromedp.Void](`document.activeElement.select()`), chromedp.KeyEvent("\b"+text))
}

// expect compares the value of a JavaScript expression.
func expect[T any](p *tab, expression string, want T) {
	p.t.Helper()
	p.settle()
	if got := get(p, chromedp.Evaluate[T](expression)); !reflect.DeepEqual(got, want) {
		p.t.Errorf("%s\n got %#v\nwant %#v", expression, got, want)
	}
}

// shows compares the text of every element that a CSS selector finds.
func (p *tab) shows(selector string, want ...string) {
	p.t.Helper()
	expect(p, fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)`, selector), append([]string{}, want...))
}

// await waits until a JavaScript expression is true.
func (p *tab) await(expression string) {
	p.t.Helper()
	// The page's policy forbids the eval that chromedp.Poll needs.
	get(p, chromedp.Evaluate[bool](`new Promise(done => (function look() { (`+expression+`) ? done(true) : requestAnimationFrame(look) })())`, chromedp.EvalAwaitPromise))
}
