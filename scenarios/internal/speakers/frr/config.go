package frr

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/pceplab/pceplab/topologies"
)

// config is the text of a configuration file.
type config struct{ strings.Builder }

func (c *config) line(depth int, format string, args ...any) {
	fmt.Fprintf(c, strings.Repeat(" ", depth)+format+"\n", args...)
}

// zebraConfig repeats the node's adjacency SIDs as the lab has installed them.
// With no IGP, that is how zebra can resolve a policy's first label and bring it up.
func zebraConfig(node *topologies.Node) string {
	var c config
	c.line(0, "ip router-id %v", node.RouterID)
	for _, port := range node.Ports {
		c.line(0, "mpls lsp %d %v implicit-null", port.SID, port.Peer.IPv4.Addr())
	}
	return c.String()
}

func pathdConfig(t *topologies.Topology, node *topologies.Node, pce netip.Addr) (string, error) {
	if t.IPv6Sessions {
		return "", errors.New("the lab configures FRR only for sessions over IPv4")
	}
	var c config
	c.line(0, "debug pathd pcep basic")
	c.line(0, "segment-routing")
	c.line(1, "traffic-eng")
	for i, lsp := range t.LSPs {
		if isOwn(lsp, node) {
			if err := cmp.Or(checkSiblings(t.LSPs[:i], lsp), c.policy(lsp, i, colorOf(t, i))); err != nil {
				return "", fmt.Errorf("LSP %q: %w", lsp.Name, err)
			}
		}
	}
	err := c.pcep(node, pce)
	c.line(1, "exit")
	c.line(0, "exit")
	return c.String(), err
}

func (c *config) pcep(node *topologies.Node, pce netip.Addr) error {
	switch {
	case len(node.PCEs) > 1:
		return errors.New("FRR reports to one PCE at a time; give the node only one under pces")
	case node.TLS != nil:
		return errors.New("FRR has no TLS; give the node tls: false")
	case strings.ContainsFunc(node.MD5, notInWord):
		return errors.New("FRR takes only printable ASCII without spaces as an md5 key")
	case node.Keepalive < time.Second || node.Keepalive > 63*time.Second || node.DeadTimer < 4*time.Second:
		return errors.New("FRR takes a keepalive from 1s to 63s, and a dead-timer of at least 4s")
	}
	c.line(2, "pcep")
	c.line(3, "pce PCE")
	c.line(4, "address ip %v", pce)
	c.line(4, "source-address ip %v", node.RouterID)
	if node.MD5 != "" {
		c.line(4, "tcp-md5-auth %s", node.MD5)
	}
	c.line(4, "timer keep-alive %d min-peer-keep-alive 1 max-peer-keep-alive 255 dead-timer %d min-peer-dead-timer 4 max-peer-dead-timer 255",
		node.Keepalive/time.Second, node.DeadTimer/time.Second)
	c.line(4, "pce-initiated")
	c.line(3, "exit")
	c.line(3, "pcc")
	c.line(4, "msd %d", min(node.MSD, maxMSD))
	c.line(4, "peer PCE")
	c.line(3, "exit")
	c.line(2, "exit")
	return nil
}

// maxMSD is the most labels that zebra pushes.
const maxMSD = 16

func notInWord(r rune) bool { return r <= ' ' || r > '~' }
