package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
)

const repository = "../.."

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func manualPages(t *testing.T) []string {
	t.Helper()
	entries, err := os.ReadDir(filepath.Join(repository, "docs"))
	if err != nil {
		t.Fatal(err)
	}
	pages := []string{"README.md"}
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".md") {
			pages = append(pages, "docs/"+entry.Name())
		}
	}
	return pages
}

var (
	fence       = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")
	invocation  = regexp.MustCompile(`(?:^|[|$] |\S=\S+ |sudo |bin/)pceplab ([^|>#&\n]*)`)
	makeTarget  = regexp.MustCompile("(?m)(?:^|`|sudo )make ([a-z0-9-]+)")
	localLink   = regexp.MustCompile(`\]\(([^):#]+)[)#]`)
	shellWord   = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
	offlineLine = regexp.MustCompile(`^(?:echo (.*) \| )?pceplab ((?:decode -|check -|encode -|path diamond)[^|]*)$`)
)

func TestEveryExampleInTheManual(t *testing.T) {
	for _, page := range manualPages(t) {
		t.Run(page, func(t *testing.T) {
			for _, block := range fence.FindAllStringSubmatch(readPage(t, page), -1) {
				switch language, text := block[1], block[2]; language {
				case "yaml":
					checkYAML(t, text)
				case "go":
					checkGo(t, text)
				case "console":
					checkOutput(t, text)
					fallthrough
				case "sh":
					checkCommands(t, text)
				}
			}
		})
	}
}

// checkYAML validates an example. A fragment of a topology gets the rest from a square of four nodes.
func checkYAML(t *testing.T, text string) {
	if has := func(key string) bool { return strings.Contains("\n"+text, "\n"+key+":") }; !has("topology") {
		if !has("nodes") {
			text += "nodes: {a, b, c, d}\n"
		}
		if !has("links") {
			text += "links: [{ends: [a, b]}, {ends: [b, d]}, {ends: [a, c]}, {ends: [c, d]}]\n"
		}
	}
	path := filepath.Join(t.TempDir(), "example.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, _, err := loadEither(path); err != nil {
		t.Errorf("%v, in\n%s", err, text)
	}
}

// checkGo requires an example to be part of the module that make examples runs.
func checkGo(t *testing.T, text string) {
	if !strings.Contains(readPage(t, "examples/suite/suite_test.go"), text) {
		t.Errorf("examples/suite does not hold\n%s", text)
	}
}

func checkCommands(t *testing.T, text string) {
	for line := range strings.Lines(text) {
		for _, found := range invocation.FindAllStringSubmatch(line, -1) {
			words := shellWord.FindAllString(strings.ReplaceAll(found[1], "$JOB_COMPLETION_INDEX", "0"), -1)
			for i, word := range words {
				words[i] = strings.Trim(word, `'"`)
			}
			root := newRootCommand()
			root.InitDefaultCompletionCmd()
			cmd, rest, err := root.Find(words)
			if err == nil {
				err = cmd.ParseFlags(rest)
			}
			if err == nil {
				err = cmd.ValidateArgs(cmd.Flags().Args())
			}
			if err != nil {
				t.Errorf("%s: %v", strings.TrimSpace(line), err)
			}
		}
	}
}

// checkOutput runs the commands of a transcript that need no lab and no file.
func checkOutput(t *testing.T, transcript string) {
	for _, exchange := range strings.Split("\n"+transcript, "\n$ ")[1:] {
		command, want, _ := strings.Cut(exchange, "\n")
		if found := offlineLine.FindStringSubmatch(command); found != nil {
			var got strings.Builder
			execute(t.Context(), strings.Fields(found[2]), strings.NewReader(found[1]), &got, &got)
			if strings.TrimSpace(got.String()) != strings.TrimSpace(want) {
				t.Errorf("%s prints\n%s\nand not\n%s", command, got.String(), want)
			}
		}
	}
}

func TestTheManualsLinksAndTargetsExist(t *testing.T) {
	makefile, readme := readPage(t, "Makefile"), readPage(t, "README.md")
	for _, page := range manualPages(t) {
		text := readPage(t, page)
		for _, link := range localLink.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(repository, filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
		for _, target := range makeTarget.FindAllStringSubmatch(text, -1) {
			if !strings.Contains(makefile, "\n"+target[1]+":") {
				t.Errorf("%s: the Makefile has no target %s", page, target[1])
			}
		}
		if page != "README.md" && !strings.Contains(readme, "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}

func TestTheManualNamesEveryEventAndField(t *testing.T) {
	rows := strings.Split(readPage(t, "docs/events.md"), "\n")
	for _, body := range events.Bodies() {
		i := slices.IndexFunc(rows, func(row string) bool { return strings.HasPrefix(row, "| `"+string(body.Kind())+"` |") })
		for field := range reflect.TypeOf(body).Fields() {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); i < 0 || !strings.Contains(rows[i], "`"+key+"`") {
				t.Errorf("docs/events.md lacks %s of %s", key, body.Kind())
			}
		}
	}
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		if !strings.Contains(cmd.Example, "pceplab "+cmd.Name()) {
			t.Errorf("the help of %s has no example", cmd.Name())
		}
		for line := range strings.Lines(cmd.Example) {
			checkCommands(t, strings.TrimSpace(line))
		}
	}
}
