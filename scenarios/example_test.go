package scenarios_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// A scenario is checked as it is read, before any lab is built.
func ExampleParse() {
	_, err := scenarios.Parse("failure.yaml", []byte(`name: gold goes down with its link
topology: diamond
steps:
  - fail: {link: [a, b]}
  - expect: {event: liveness, lsp: glod, state: down, within: 2s}
`))
	fmt.Println(err)
	// Output:
	// failure.yaml:5: lsp: unknown LSP "glod" (did you mean "gold"?); there are gold, gold6
}

// Running a scenario needs root and a kernel that can carry a lab. In a test
// binary, guest.Main provides both.
func ExampleScenario_Run() {
	scenario, err := scenarios.LoadShipped("liveness")
	if err != nil {
		log.Fatal(err)
	}
	err = scenario.Run(context.Background(), scenarios.Options{Dir: "results/liveness"})
	switch {
	case errors.Is(err, scenarios.ErrFailed):
		fmt.Println("a speaker did not do what was expected:", err)
	case err != nil:
		fmt.Println("no verdict:", err)
	default:
		fmt.Println("passed")
	}
}

// The steps of a scenario, as calls. A lab needs root and a kernel that can
// carry it. In a test binary, guest.Main provides both.
func ExampleStart() {
	topology, err := topologies.Load("diamond")
	if err != nil {
		log.Fatal(err)
	}
	lab, err := scenarios.Start(context.Background(), topology, scenarios.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() {
		if err := lab.Close(); err != nil {
			fmt.Println(err)
		}
	}()

	if err := lab.Fail(scenarios.Link("a", "b"), impair.Carrier); err != nil {
		fmt.Println(err)
		return
	}
	down := scenarios.Event("liveness").Of("gold").With("state", scenarios.Is("down"))
	event, err := lab.Expect(scenarios.See(down).Within(2 * time.Second))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(event)
}
