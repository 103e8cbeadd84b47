package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/replay"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/internal/system/transport"
)

func init() { register(newReplayCommand) }

type replayOptions struct {
	play    replay.Options
	codec   codecOptions
	ports   []uint
	session uint

	to, listen, from, md5 string

	topology, node, scenario string
	lab                      runOptions
}

func newReplayCommand() *cobra.Command {
	o := replayOptions{play: replay.Options{Addresses: map[netip.Addr]netip.Addr{}}}
	var envErr error
	o.lab.guest, envErr = guest.OptionsFromEnv()
	cmd := &cobra.Command{
		Use:   "replay CAPTURE (--to ADDRESS | --listen ADDRESS | --topology FILE)",
		Short: "Play one side of a captured PCEP session against a live speaker",
		Long: `replay sends what one side of a captured session sent, and shows where the live
speaker's messages differ from the other side's. It exits with status 1 if they do.
It never contacts an address from the capture.

In place of a capture it takes messages as arguments, such as 'pcc: 20020004'.
That is how the scenarios that it writes hold them.`,
		Example: `  pceplab replay bug.pcap --to 127.0.0.1:4189
  pceplab replay bug.pcap --listen 127.0.0.1:4189
  pceplab replay bug.pcap --topology network.yaml --as pce --scenario bug.yaml`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.listen != "" && !cmd.Flags().Changed("as") {
				o.play.As = replay.PCE
			}
			switch err := errors.Join(envErr, o.check()); {
			case o.topology != "" && o.scenario == "":
				return o.inLab(cmd, args, err)
			case err != nil:
				return err
			case o.topology != "":
				return o.export(cmd, args)
			}
			return withDisplay(cmd, func(stdout, stderr io.Writer) error { return o.run(cmd.Context(), args, stdout, stderr) })
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.to, "to", "", "connect to the speaker at this IP `address` and port")
	flags.StringVar(&o.listen, "listen", "", "wait for one speaker on this `address` and port")
	flags.StringVar(&o.topology, "topology", "", "play against a speaker in a lab of this topology: a `file` or a shipped name")
	flags.Func("as", "the `side` to play: pcc or pce (default pcc; with --listen, pce)", setText(&o.play.As))
	flags.UintVar(&o.session, "session", 0, "the session's `number`, if the capture has several")
	flags.UintSliceVar(&o.ports, "port", nil, "a TCP `port` to read besides 4189; may be repeated")
	flags.Func("map", "replace an address in the messages, as `OLD=NEW`; may be repeated", o.addMapping)
	flags.StringSliceVar(&o.play.Ignore, "ignore", nil, "let the object, TLV or field of this `name` differ; may be repeated")
	flags.DurationVar(&o.play.Timeout, "timeout", 5*time.Second, "how long to wait for each answer")
	flags.StringVar(&o.from, "from", "", "with --to, the local `address` to connect from")
	flags.StringVar(&o.md5, "md5", "", "with --to or --listen, the TCP-MD5 `key`")
	flags.StringVar(&o.node, "node", "", "with --topology, the PCC's node (default the one with its captured address)")
	flags.StringVar(&o.scenario, "scenario", "", "with --topology, write a scenario to this `file`, or - for standard output, and run nothing")
	flags.StringVar(&o.lab.batch.Out, "out", guest.ResultsDir(), "with --topology, the `folder` for the results")
	o.codec.addFlags(cmd)
	addLabFlags(cmd, &o.lab.guest, &o.lab.batch.CaptureAll)
	return cmd
}

func (o *replayOptions) addMapping(text string) error {
	left, right, _ := strings.Cut(text, "=")
	old, errOld := netip.ParseAddr(left)
	live, errLive := netip.ParseAddr(right)
	if errOld != nil || errLive != nil || old.BitLen() != live.BitLen() {
		return errors.New("it takes two addresses of one family, as in 192.0.2.1=10.255.0.1")
	}
	o.play.Addresses[old] = live
	return nil
}

func (o *replayOptions) check() (err error) {
	switch targets := slices.DeleteFunc([]string{o.to, o.listen, o.topology}, func(s string) bool { return s == "" }); {
	case len(targets) != 1:
		return errors.New("name the live speaker with one of --to, --listen and --topology; an address from the capture is never contacted")
	case o.topology == "" && o.node+o.scenario != "":
		return errors.New("--node and --scenario need --topology")
	case o.topology != "" && o.md5+o.codec.codePoints != "":
		return errors.New("with --topology, the MD5 key and the code points are the topology's")
	case o.to == "" && o.from != "":
		return errors.New("--from needs --to")
	case o.play.Timeout <= 0 || o.play.Timeout > time.Hour:
		return fmt.Errorf("--timeout: %v is not above 0 and at most 1h", o.play.Timeout)
	}
	o.play.Codec, err = o.codec.codec()
	return err
}

func (o *replayOptions) run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	session, err := o.read(ctx, args, stderr)
	if err != nil {
		return err
	}
	conn, err := o.connect(ctx, stderr)
	if err != nil {
		return err
	}
	pcc := conn.RemoteAddr()
	if o.play.As == replay.PCC {
		pcc = conn.LocalAddr()
	}
	// A loopback address is in no topology, so the captured one is of more use.
	live, _ := netip.ParseAddrPort(pcc.String())
	if _, mapped := o.play.Addresses[session.PCC]; !mapped && !live.Addr().IsLoopback() {
		o.play.Addresses[session.PCC] = live.Addr().Unmap()
	}
	o.play.Out = printable.Writer(stdout)
	result, err := replay.Play(ctx, conn, session, o.play)
	fmt.Fprintln(stdout, result)
	if err == nil && !result.Agrees() {
		return exitWith(statusFailed)
	}
	return err
}

func (o *replayOptions) read(ctx context.Context, args []string, stderr io.Writer) (*replay.Session, error) {
	if replay.IsWritten(args[0]) {
		session := new(replay.Session)
		for i, arg := range args {
			message, err := replay.ParseMessage(arg)
			if err != nil {
				return nil, fmt.Errorf("message %d: %w", i+1, err)
			}
			session.Messages = append(session.Messages, message)
		}
		return session, nil
	}
	if len(args) > 1 {
		return nil, fmt.Errorf("replay takes one capture, and got %d", len(args))
	}
	var options source.Options
	for _, port := range o.ports {
		if port > 0xffff {
			return nil, fmt.Errorf("--port: %d is not from 0 to 65535", port)
		}
		options.Ports = append(options.Ports, uint16(port))
	}
	file, err := os.Open(args[0])
	if err != nil {
		return nil, err
	}
	defer file.Close()
	session, notes, err := replay.Read(ctx, file, options, int(o.session))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", args[0], err)
	}
	for _, note := range notes {
		fmt.Fprintln(stderr, "note:", printable.Line(note))
	}
	return session, nil
}

func (o *replayOptions) connect(ctx context.Context, stderr io.Writer) (net.Conn, error) {
	if o.listen != "" {
		return o.accept(ctx, stderr)
	}
	to, err := netip.ParseAddrPort(o.to)
	if err != nil {
		return nil, fmt.Errorf("--to: %q is not an IP address and a port, such as 127.0.0.1:4189", o.to)
	}
	from, err := netip.ParseAddr(o.from)
	if err != nil && o.from != "" {
		return nil, fmt.Errorf("--from: %q is not an IP address", o.from)
	}
	conn, err := transport.Dial(ctx, from, to, o.md5)
	if err != nil {
		return nil, failed(err)
	}
	return conn, nil
}

func (o *replayOptions) accept(ctx context.Context, stderr io.Writer) (net.Conn, error) {
	if _, _, err := net.SplitHostPort(o.listen); err != nil {
		return nil, fmt.Errorf("--listen: %w; write it as 127.0.0.1:4189", err)
	}
	listener, err := transport.Listen(ctx, o.listen, o.md5)
	if err != nil {
		return nil, unavailable(err)
	}
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	fmt.Fprintf(stderr, "pceplab: the replay listens on %v\n", listener.Addr())
	conn, err := listener.Accept()
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return conn, err
}
