package replay

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"gopkg.in/yaml.v3"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Heading begins every scenario that Scenario writes.
const Heading = "# Written by pceplab replay."

// Linux limits one argument to 128 KiB, and all of them to about 2 MiB.
const (
	maxArgument  = 128<<10 - 1
	maxArguments = 1 << 20
)

// Scenario writes one file that holds a topology and the session. In its lab,
// pceplab replay runs as the speaker, which is the PCE or one node's PCC, and the
// scenario passes if it finds no difference. node may be empty if one has the captured PCC's address.
func Scenario(s *Session, source topologies.Source, node string, o Options) (text []byte, speaker string, err error) {
	var topology yamlfile.Node
	if err := source.Decode(&topology); err != nil {
		return nil, "", err
	}
	t, err := topologies.Decode(topology)
	if err != nil {
		return nil, "", err
	}
	head, err := headEnd(t, node, s.PCC, o)
	if err != nil {
		return nil, "", err
	}
	played := []topologies.Speaker{PCC: head.Speaker, PCE: firstPCE(t, head).Speaker}[o.As]
	o.Codec = pcep.NewCodec(played.CodePoints, cmp.Or(o.Codec.Dialect(), played.Dialect))
	args, duration := o.arguments(s, head), time.Minute
	builder, size := tree.NewBuilder(o.Codec), 0
	for _, m := range s.Messages {
		decoded := builder.Build(m.Data)
		text := m.write(strings.ToValidUTF8(decoded.Type+"\n"+decoded.Text(), "?"))
		if len(text) > maxArgument {
			text = m.write(decoded.Type)
		}
		size += len(text)
		if len(text) > maxArgument || size > maxArguments {
			return nil, "", fmt.Errorf("from packet %d on, the session is too large for a scenario; cut the capture with editcap", m.Packet)
		}
		args, duration = append(args, text), duration+m.Pause+o.Timeout
	}
	file, speaker, err := cast(topology, t, head, o.As, args)
	if err != nil {
		return nil, "", err
	}
	name := fmt.Sprintf("the %s answers as it did in the capture", strings.ToUpper(o.As.other().String()))
	text, err = render(name, file, speaker, duration)
	return text, speaker, err
}

func headEnd(t *topologies.Topology, name string, captured netip.Addr, o Options) (head *topologies.Node, err error) {
	if name != "" {
		head, err = t.Node(name)
	} else if head = t.NodeAt(cmp.Or(o.Addresses[captured], captured)); head == nil {
		err = fmt.Errorf("no node has the address of the captured PCC, %v; name one with --node", captured)
	}
	switch {
	case err != nil:
		return nil, err
	case firstPCE(t, head).TLS != nil || head.TLS != nil:
		return nil, errors.New("a replay cannot run over TLS; take tls out of the topology")
	case o.As == PCE && len(t.Domains) > 0:
		return nil, errors.New("a replay can play the PCE only in a topology without domains")
	case o.As == PCE && head.Program.Kind == topologies.Absent:
		return nil, fmt.Errorf("node %s has no PCC to play to", head.Name)
	}
	return head, nil
}

// firstPCE returns the settings of the PCE whose session with a head-end is replayed.
func firstPCE(t *topologies.Topology, head *topologies.Node) *topologies.PCE {
	return management.PCEsOf(t, head)[0].Settings
}

// arguments repeat the options, as the command in the lab needs them.
func (o Options) arguments(s *Session, head *topologies.Node) []string {
	args := []string{"pceplab", "replay", "--to={pce}"}
	if o.As == PCE {
		args[2] = "--listen={pce}"
	}
	if head.MD5 != "" {
		args = append(args, "--md5={md5}")
	}
	args = append(args, "--timeout="+o.Timeout.String())
	addresses := map[netip.Addr]netip.Addr{}
	if s.PCC.Is4() {
		addresses[s.PCC] = head.RouterID
	} else if s.PCC.Is6() {
		addresses[s.PCC] = head.IPv6
	}
	maps.Copy(addresses, o.Addresses)
	for _, old := range slices.SortedFunc(maps.Keys(addresses), netip.Addr.Compare) {
		if old != addresses[old] {
			args = append(args, fmt.Sprintf("--map=%v=%v", old, addresses[old]))
		}
	}
	for _, name := range o.Ignore {
		args = append(args, "--ignore="+name)
	}
	if o.Codec.Dialect() != 0 {
		args = append(args, "--dialect="+o.Codec.Dialect().String())
	}
	return args
}

// cast gives the played side to the command, and silences the other nodes' PCCs.
func cast(topology yamlfile.Node, t *topologies.Topology, head *topologies.Node, as Side, args []string) (file topofile.File, speaker string, err error) {
	if err := topology.Decode(&file); err != nil {
		return file, "", err
	}
	keepPCE(&file, firstPCE(t, head).Name)
	// Commands are given by their resolved paths, since the scenario may be written anywhere.
	file.PCE.Exec = firstPCE(t, head).Program.Args
	for i := range file.Nodes {
		node := &file.Nodes[i].Value
		switch {
		case i != head.Index:
			node.PCC = topofile.Program{}
			err = node.PCC.BuiltIn.UnmarshalText([]byte("none"))
		case as == PCC:
			node.PCC, speaker = topofile.Program{Command: &topofile.Command{Exec: args}}, head.Name
		case node.PCC.Command != nil:
			node.PCC.Command.Exec = head.Program.Args
		}
	}
	if as == PCE {
		file.PCE.Exec, file.PCE.Address, speaker = args, netip.AddrPort{}, topofile.WholePCE
	}
	file.LSPs = slices.DeleteFunc(file.LSPs, func(lsp topofile.LSP) bool { return lsp.From != head.Name })
	return file, speaker, err
}

// keepPCE makes one of those under pces the file's only PCE, since a replay is of one session.
func keepPCE(file *topofile.File, name string) {
	for _, entry := range file.PCEs {
		if entry.Name == name {
			file.PCE = entry.Value
		}
	}
	file.PCEs = nil
	for i := range file.Nodes {
		file.Nodes[i].Value.PCEs = nil
	}
}

func render(name string, file topofile.File, speaker string, duration time.Duration) ([]byte, error) {
	text, err := yamlfile.Marshal(file)
	var document yaml.Node
	if err == nil {
		err = yaml.Unmarshal(text, &document)
	}
	if err != nil {
		return nil, err
	}
	unfold(document.Content[0])
	type exit struct {
		Event, At string
		Status    int
		Within    time.Duration
	}
	type step struct {
		Expect exit `yaml:",flow"`
	}
	out := bytes.NewBufferString(Heading + " Messages may be edited or taken out; what follows a # is ignored.\n")
	encoder := yaml.NewEncoder(out)
	encoder.SetIndent(2)
	err = encoder.Encode(struct {
		Name     string
		Topology *yaml.Node
		Steps    []step
	}{name, document.Content[0], []step{{exit{Event: "exit", At: speaker, Within: duration.Round(time.Second)}}}})
	if err == nil {
		err = encoder.Close()
	}
	return out.Bytes(), err
}

// unfold writes texts of several lines as such, which takes block style all the way up.
func unfold(n *yaml.Node) (unfolded bool) {
	if strings.Contains(n.Value, "\n") {
		n.Style = yaml.LiteralStyle
		return true
	}
	for _, child := range n.Content {
		if unfold(child) {
			n.Style, unfolded = 0, true
		}
	}
	return unfolded
}
