package main

import (
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
)

func init() {
	register(newImpairCommand)
	register(newFailCommand)
	register(newRestoreCommand)
	register(newTrafficCommand)
}

const aboutLinks = `

LINK is a link's name, or its two ends. A node and a PCE stand for the link
that carries their PCEP connection.`

func newImpairCommand() *cobra.Command {
	return onLink[scenariofile.Impair](&cobra.Command{
		Use:     "impair LINK",
		Short:   "Change what a link of a running lab does to packets",
		Long:    "Impair changes what its flags name, and leaves the rest as it is." + aboutLinks,
		Example: "  pceplab impair b d --delay 30ms --direction forward\n  pceplab impair subsea --loss 2% --rate 10Mbit",
	})
}

func newFailCommand() *cobra.Command {
	return onLink[scenariofile.Fail](&cobra.Command{
		Use:     "fail LINK | --node NODE | --srlg NUMBER",
		Short:   "Fail a link, a node or an SRLG of a running lab",
		Long:    "Fail stops a link from carrying packets, until 'pceplab restore'." + aboutLinks,
		Example: "  pceplab fail a b\n  pceplab fail subsea --mode silent\n  pceplab fail --node b\n  pceplab fail --srlg 7",
	})
}

func newRestoreCommand() *cobra.Command {
	return onLink[scenariofile.Fault](&cobra.Command{
		Use:     "restore LINK | --node NODE | --srlg NUMBER",
		Short:   "Bring back a failed link, node or SRLG of a running lab",
		Long:    "Restore undoes the same fail. A link works again once no failure holds it, and\nkeeps the impairments that it was last given." + aboutLinks,
		Example: "  pceplab restore a b",
	})
}

func newTrafficCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "traffic LSP --rate RATE",
		Short:   "Send data through an LSP of a running lab",
		Example: "  pceplab traffic gold --rate 1Mbit\n  pceplab traffic gold --rate 0",
		Args:    takes(1, 1, "an LSP's name and --rate"),
	}
	given := addStepFlags[scenariofile.Traffic](cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("rate"))
	return inLab(cmd, func(lab *live.Client, args []string) error {
		values := given()
		values["lsp"] = args[0]
		return lab.Step(cmd.Context(), cmd.Name(), nil, values)
	})
}

// onLink completes a command that takes the step of its own name.
func onLink[Step any](cmd *cobra.Command) *cobra.Command {
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("node") || cmd.Flags().Changed("srlg") {
			return takes(0, 0, "no link beside --node or --srlg")(cmd, args)
		}
		return takes(1, 2, "a link's name, or its two ends")(cmd, args)
	}
	given := addStepFlags[Step](cmd)
	return inLab(cmd, func(lab *live.Client, link []string) error {
		return lab.Step(cmd.Context(), cmd.Name(), link, given())
	})
}

// addStepFlags makes a flag of each key of a step, so that the two cannot drift
// apart. The lab reads their values as it reads a scenario's.
func addStepFlags[Step any](cmd *cobra.Command) (given func() map[string]string) {
	cmd.Flags().SortFlags = false
	var keys []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Step]()) {
		key, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		if key == "" || key == "link" || key == "lsp" {
			continue
		}
		keys = append(keys, key)
		doc := strings.TrimSuffix(field.Tag.Get("doc"), ".")
		cmd.Flags().Var(&stepValue{kind: field.Type}, key, strings.ToLower(doc[:1])+doc[1:])
	}
	return func() map[string]string {
		values := map[string]string{}
		for _, key := range keys {
			if flag := cmd.Flag(key); flag.Changed {
				values[key] = flag.Value.String()
			}
		}
		return values
	}
}

// stepValue is a flag's text, with the type that help shows for it.
type stepValue struct {
	text string
	kind reflect.Type
}

func (v *stepValue) String() string { return v.text }

func (v *stepValue) Set(text string) error {
	v.text = text
	return nil
}

func (v *stepValue) Type() string {
	kind := v.kind
	if kind.Kind() == reflect.Pointer {
		kind = kind.Elem()
	}
	if choice, ok := reflect.TypeAssert[interface{ Choices() []string }](reflect.Zero(kind)); ok {
		return strings.Join(choice.Choices(), "|")
	}
	return strings.NewReplacer("float64", "number", "Ratio", "percent", "Duration", "duration", "Rate", "rate", "SRLG", "number").Replace(kind.Name())
}
