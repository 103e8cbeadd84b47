package main

import (
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live/web"
)

// httpFlag is --http [ADDRESS].
type httpFlag struct {
	text    string
	address netip.AddrPort // invalid if there is to be no page
}

// addTo also wraps the command's Args, which must be set: pflag takes an
// optional value only after =, and leaves one that follows a space among the arguments.
func (f *httpFlag) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.text, "http", "", "serve the live page and Prometheus metrics, on this `address` if one is given")
	cmd.Flags().Lookup("http").NoOptDefVal = web.Default
	check, run := cmd.Args, cmd.RunE
	cmd.Args = nil
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		isAddress := func(arg string) bool {
			_, err := web.ParseAddress(arg)
			return err == nil
		}
		if i := slices.IndexFunc(args, isAddress); i >= 0 && f.text == web.Default {
			f.text, args = args[i], slices.Delete(slices.Clone(args), i, i+1)
		}
		if f.text != "" {
			if f.address, err = web.ParseAddress(f.text); err != nil {
				return fmt.Errorf("--http: %w", err)
			}
		}
		if err := check(cmd, args); err != nil {
			return err
		}
		return run(cmd, args)
	}
}

// listen returns a nil listener if there is to be no page, and otherwise a line that says where it is.
func (f *httpFlag) listen() (listener net.Listener, notice string, err error) {
	if !f.address.IsValid() {
		return nil, "", nil
	}
	if listener, err = web.Listen(f.address, f.text == web.Default); err != nil {
		return nil, "", unavailable(fmt.Errorf("--http: %w; choose another address, or port 0 for any free one", err))
	}
	bound := netip.AddrPortFrom(f.address.Addr(), listener.Addr().(*net.TCPAddr).AddrPort().Port())
	return listener, fmt.Sprintf("the page is at http://%v/ and the metrics at http://%[1]v/metrics", bound), nil
}
