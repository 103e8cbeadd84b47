package emulator

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/features"
	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/csid"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// checkFlavors refuses uSIDs on a kernel that would take their routes and ignore the flavor.
func checkFlavors(t *topologies.Topology) error {
	if t.MicroSIDs && !features.Probe().Has(features.NextCSID) {
		return errors.New("srv6: usid needs End.X with the NEXT-CSID flavor, which Linux has from 6.6; run the lab in the guest")
	}
	return nil
}

// nodeSIDRoutes are the routes of the SRv6 SIDs that belong to the router as a whole.
func (r *Router) nodeSIDRoutes() []rtnl.Request {
	requests := []rtnl.Request{r.sidRoute(r.node.Decap(), rtnl.EndDT6()).Replace()}
	for _, sid := range seglist.EndSIDs(r.network.topology, r.node) {
		requests = append(requests, endRoute(sid))
	}
	if csid.IsLocator(r.node.Locator) {
		requests = append(requests, r.csidRoute(r.node.Locator.Addr(), csid.Bits, rtnl.End()))
	}
	if r.network.topology.MicroSIDs {
		requests = append(requests, r.sidRoute(withoutNode(r.node.Decap()), rtnl.EndDT6()).Replace())
	}
	return requests
}

// endRoute makes a SID an End with the USD flavor (RFC 8986, section 4.16.3). The kernel's seg6local
// lacks that flavor, but a local address has it: it advances an SRH, and decapsulates after the last SID.
func endRoute(sid netip.Addr) rtnl.Request {
	return rtnl.Route{To: rtnl.Host(sid), Device: rtnl.Loopback, Local: true}.Replace()
}

// endXRoutes are the routes of a port's End.X SID. A uSID has one with the
// node's CSID, and one without (RFC 9800, section 5.3).
func (r *Router) endXRoutes(port *topologies.Port) []rtnl.Request {
	neighbor := port.Peer.IPv6.Addr()
	if !r.network.topology.MicroSIDs {
		return []rtnl.Request{r.sidRoute(port.EndX, rtnl.EndX(neighbor)).Replace()}
	}
	return []rtnl.Request{
		r.csidRoute(port.EndX, 2*csid.Bits, rtnl.EndX(neighbor)),
		r.csidRoute(withoutNode(port.EndX), csid.Bits, rtnl.EndX(neighbor)),
	}
}

// withoutNode returns a SID that has the CSID of a node and a local one, with the local one alone.
func withoutNode(sid netip.Addr) netip.Addr {
	c := csid.Split(sid)
	return c.With(c.IDs[1])
}

// csidRoute gives a behavior the NEXT-CSID flavor, for a SID with any argument.
func (r *Router) csidRoute(sid netip.Addr, ownBits uint8, behavior rtnl.Encap) rtnl.Request {
	to := netip.PrefixFrom(sid, csid.BlockBits+int(ownBits))
	return rtnl.Route{To: to, Device: r.sids, Encap: behavior.NextCSID(csid.BlockBits, ownBits)}.Replace()
}

// serve has the router pop a service label, and deliver what is below it. A service does not
// depend on an LSP, so the label stays for the rest of the run.
func (r *Router) serve(label te.Label) error {
	if r.services[label] {
		return nil
	}
	if err := r.claimSID(te.SID{Label: label}, te.SRMPLS); err != nil {
		return fmt.Errorf("label %d cannot be a service label: %v", label, err) //nolint:errorlint // It is no fault of a binding SID.
	}
	r.services[label] = true
	return r.ns.Apply(rtnl.LabelRoute{In: label, Device: rtnl.Loopback}.Replace())
}
