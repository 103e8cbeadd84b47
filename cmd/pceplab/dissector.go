package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/decode/lua"
)

func init() { register(newDissectorCommand) }

func newDissectorCommand() *cobra.Command {
	var options codecOptions
	cmd := &cobra.Command{
		Use:   "dissector",
		Short: "Print a Wireshark dissector for the drafts' objects",
		Long: `dissector prints a Lua plugin that shows the measurement and precision objects,
which Wireshark alone calls unknown. Its display filters begin with "pceplab.".`,
		Example: "  pceplab dissector > pceplab.lua\n  tshark -X lua_script:pceplab.lua -r capture.pcapng -O pceplab",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			codec, err := options.codec()
			if err != nil {
				return err
			}
			_, err = io.WriteString(cmd.OutOrStdout(), lua.Dissector(codec))
			return err
		},
	}
	options.addFlags(cmd)
	return cmd
}
