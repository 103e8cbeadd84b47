package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live"
	"github.com/pceplab/pceplab/cmd/internal/live/web"
	"github.com/pceplab/pceplab/cmd/internal/spool"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/internal/system/transport"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

func init() { register(newPCECommand) }

type pceOptions struct {
	topology, listen, codePoints, domain, name string
	neighbours                                 map[string]string
	quiet                                      bool
	http                                       httpFlag
}

func newPCECommand() *cobra.Command {
	var o pceOptions
	cmd := &cobra.Command{
		Use:   "pce --topology FILE",
		Short: "Run the PCE alone, for outside PCCs",
		Long: `pce serves PCEP until it is interrupted, and writes an event a line to standard
output, among them a deviation for each rule that a peer breaks. It answers any
peer, and initiates the LSPs of a node when a peer connects from that node's
router-id. The topology's pce section sets its capabilities, policy, TCP-MD5 key
and certificates. With pces, it is the one that --name gives.`,
		Example: "  pceplab pce --topology network.yaml --listen 0.0.0.0:4189\n  pceplab pce --topology network.yaml --http --quiet",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.topology, "topology", "", "a topology `file`, or the name of a shipped one")
	flags.StringVar(&o.listen, "listen", "127.0.0.1:4189", "the `address` and port to listen on")
	flags.StringVar(&o.codePoints, "codepoints", "", "a `file` of code points, to use instead of the topology's")
	flags.StringVar(&o.name, "name", "", "the `name` of the one of the topology's pces to be (default the one that a lab has at --listen, or the first)")
	flags.StringVar(&o.domain, "domain", "", "the `name` of the one domain to serve (default the whole network)")
	flags.StringToStringVar(&o.neighbours, "neighbour", nil, "the PCE of another domain, as `DOMAIN=ADDRESS:PORT`")
	flags.BoolVar(&o.quiet, "quiet", false, "write no events")
	o.http.addTo(cmd)
	return cmd
}

func (o *pceOptions) run(ctx context.Context, stdout, stderr io.Writer) error {
	config, settings, err := o.config()
	if err != nil {
		return err
	}
	survivePipes()
	serving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	view := live.NewPCEView(config.Topology, nameOf(config))
	notices := spool.New()
	defer notices.Close(ctx)
	stderr = notices.Writer(spool.Output{To: stderr})
	stream := live.NewEventStream(stdout, func(err error) { stop(unavailable(fmt.Errorf("write an event: %w", err))) })
	defer func() {
		if dropped := stream.Close(ctx); dropped > 0 {
			fmt.Fprintln(stderr, "pceplab:", live.DroppedEvents(dropped))
		}
	}()
	config.Events = o.record(view, stream)
	server, err := pce.New(config)
	if err != nil {
		return err
	}
	if _, _, err := net.SplitHostPort(o.listen); err != nil {
		return fmt.Errorf("--listen: %w; write it as 127.0.0.1:4189", err)
	}
	listener, err := transport.Listen(ctx, o.listen, settings.MD5)
	if err != nil {
		return unavailable(err)
	}
	defer listener.Close()
	page, notice, err := o.http.listen()
	if err != nil {
		return err
	}
	fmt.Fprintf(stderr, "pceplab: the PCE listens on %v\n", listener.Addr())
	if page != nil {
		fmt.Fprintln(stderr, "pceplab:", notice)
		var showing sync.WaitGroup
		showing.Go(func() {
			if err := web.Serve(serving, page, view.Handler(o.http.address.Addr(), server)); err != nil {
				stop(unavailable(err))
			}
		})
		defer showing.Wait()
		defer stop(nil)
	}
	if config.Events != nil {
		observer := observePCE(config, settings)
		defer observer.Close()
		serving = witness.With(serving, observer.Witness)
	}
	if err := server.Serve(serving, listener); err != nil || ctx.Err() != nil {
		return err
	}
	return context.Cause(serving)
}

// observePCE returns an observer that tells what the PCE receives, and the deviations of both ends.
func observePCE(config pce.Config, settings *topologies.PCE) *observe.Observer {
	t := config.Topology
	codec := pcep.NewCodec(settings.CodePoints, settings.Dialect)
	own := &observe.Speaker{Name: nameOf(config), Codec: codec, Embedded: true, Witnessed: true}
	return observe.New(observe.Config{
		Network: netstate.New(t), Live: true,
		Identify: func(role pcep.Role, address netip.Addr) *observe.Speaker {
			if role == pcep.PCE {
				return own
			}
			return &observe.Speaker{Name: speaker.NameAt(t, address), Node: t.NodeAt(address), Codec: codec}
		},
		Events: func(e events.Event) {
			if _, isDeviation := e.Body.(events.Deviation); isDeviation || e.At == own.Name {
				config.Events(e)
			}
		},
	})
}

func nameOf(config pce.Config) string { return cmp.Or(config.Name, topofile.PCEName(config.Domain)) }

// choose returns the settings of the PCE that the flags name.
func (o *pceOptions) choose(t *topologies.Topology) (*topologies.PCE, error) {
	if o.name != "" && t.Domains != nil {
		return nil, errors.New("--name chooses among pces; this topology has domains, so use --domain")
	}
	own, _ := netip.ParseAddrPort(o.listen) // a host's name is no address of a lab
	var names []string
	for _, planned := range management.PCEs(t) {
		if planned.Name == o.name || o.name == "" && planned.Address == own {
			return planned.Settings, nil
		}
		names = append(names, planned.Name)
	}
	if o.name != "" {
		return nil, fmt.Errorf("--name: unknown PCE %q; the topology has %q", o.name, names)
	}
	return management.PCEs(t)[0].Settings, nil
}

func (o *pceOptions) config() (pce.Config, *topologies.PCE, error) {
	if o.topology == "" {
		return pce.Config{}, nil, errors.New("--topology is needed")
	}
	t, err := topologies.Load(o.topology)
	if err != nil {
		return pce.Config{}, nil, err
	}
	settings, err := o.choose(t)
	if err != nil {
		return pce.Config{}, nil, err
	}
	if o.codePoints != "" {
		if settings.CodePoints, err = topologies.LoadCodePoints(o.codePoints); err != nil {
			return pce.Config{}, nil, err
		}
	}
	if tls := settings.TLS; tls != nil && tls.Certificate == "" {
		return pce.Config{}, nil, fmt.Errorf("%s: only a lab can make certificates; give the pce's tls a certificate, key and ca", o.topology)
	}
	addresses := map[string]netip.AddrPort{}
	for _, domain := range slices.Sorted(maps.Keys(o.neighbours)) {
		if !slices.Contains(t.Domains, domain) {
			return pce.Config{}, nil, fmt.Errorf("--neighbour: unknown domain %q; the topology has %q", domain, t.Domains)
		}
		if addresses[domain], err = netip.ParseAddrPort(o.neighbours[domain]); err != nil {
			return pce.Config{}, nil, fmt.Errorf("--neighbour %s: %w", domain, err)
		}
	}
	// Its neighbours tell PCEs apart by their addresses.
	own, _ := netip.ParseAddrPort(o.listen)
	dial := func(ctx context.Context, domain string) (net.Conn, error) {
		if !addresses[domain].IsValid() {
			return nil, errors.New("no --neighbour gives the address of its PCE")
		}
		return transport.Dial(ctx, own.Addr(), addresses[domain], settings.MD5)
	}
	return pce.Config{Topology: t, Name: settings.Name, Domain: o.domain, Dial: dial}, settings, nil
}

// record returns a receiver that stamps events, keeps them for the page and writes them.
func (o *pceOptions) record(view *live.PCEView, stream *live.EventStream) func(events.Event) {
	if o.quiet && !o.http.address.IsValid() {
		return nil
	}
	var mu sync.Mutex
	return func(e events.Event) {
		mu.Lock()
		defer mu.Unlock()
		e.T = view.Now()
		if o.http.address.IsValid() {
			view.Add(e)
		}
		if !o.quiet {
			stream.Add(e)
		}
	}
}
