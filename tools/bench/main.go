// Command bench measures pceplab beside its peers and floors, in one run, and
// prints the table of docs/performance.md. Run it from the repository's root:
//
//	make bench CORPUS=DIR [ROWS=regexp]
//
// $CORPUS/topology-zoo/Kdl.graphml is the large network; without it, a generated one of that size is.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"regexp"

	"github.com/pceplab/pceplab/emulator/guest"
)

// line is one comparison.
type line struct{ work, result, beside, ratio string }

// row measures some comparisons that share their work.
type row struct {
	name    string
	measure func(context.Context) ([]line, error)
}

var rows = []row{
	{"start", firstStep},
	{"network", upAndDown},
	{"mininet", besideMininet},
	{"hour", virtualHours},
	{"large", largeNetwork},
	{"lsps", manyLSPs},
	{"decode", decoding},
	{"capture", captureSize},
	{"pce", reportRate},
	{"path", pathSearch},
	{"e2e", wholeSuite},
}

func main() {
	guest.Init()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if guest.Inside() {
		err = playRole(ctx, os.Args[1:])
	} else {
		err = measureRows(ctx)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measureRows(ctx context.Context) error {
	wanted, err := regexp.Compile(os.Getenv("ROWS"))
	if err != nil {
		return fmt.Errorf("ROWS: %w", err)
	}
	fmt.Println("| Work | Result | Beside | Ratio |\n|---|---|---|---|")
	chosen := rows
	if os.Getenv("ROWS") != "" {
		chosen = append(chosen, shapeRows()...) // They take long, so they run only when they are named.
	}
	for _, r := range chosen {
		if !wanted.MatchString(r.name) {
			continue
		}
		lines, err := r.measure(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		for _, l := range lines {
			fmt.Printf("| %s | %s | %s | %s |\n", l.work, l.result, l.beside, l.ratio)
		}
	}
	return nil
}

func times(a, b float64) string { return fmt.Sprintf("%.2f", a/b) }
