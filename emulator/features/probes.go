package features

import (
	"bytes"
	"errors"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/system/namespace"
)

// loopback is the index of lo in every namespace. Probes use it as their
// device, so that each stands or falls by itself.
const loopback = 1

var probes = []struct {
	feature Feature
	module  string
	try     func(*namespace.Namespace) error
}{
	{Veth, "veth", tryVeth},
	{Dummy, "dummy", tryDummy},
	{Netem, "sch_netem", tryNetem},
	{NetemSeed, "", tryNetemSeed},
	{MPLSRoutes, "mpls_router", tryMPLSRoute},
	{MPLSEncap, "mpls_iptunnel", tryMPLSEncap},
	{Seg6, "", trySeg6},
	{Seg6Local, "", trySeg6Local},
	{PacketSockets, "af_packet", tryPacketSocket},
	{NextCSID, "", tryNextCSID},
}

func loopbackUp(ns *namespace.Namespace) error {
	return ns.Netlink().LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: loopback}})
}

func named(name string) netlink.LinkAttrs {
	attrs := netlink.NewLinkAttrs()
	attrs.Name = name
	return attrs
}

func tryVeth(ns *namespace.Namespace) error {
	veth := netlink.NewVeth(named("probe0"))
	veth.PeerName = "probe1"
	return ns.Netlink().LinkAdd(veth)
}

func tryDummy(ns *namespace.Namespace) error {
	return ns.Netlink().LinkAdd(&netlink.Dummy{LinkAttrs: named("probe2")})
}

func tryNetem(ns *namespace.Namespace) error {
	return ns.Do(func() error { return setNetem(nil) })
}

// tryNetemSeed reads the seed back, because an older kernel ignores it without complaint.
func tryNetemSeed(ns *namespace.Namespace) error {
	const attrSeed = 14 // TCA_NETEM_PRNG_SEED
	seed := nl.NewRtAttr(attrSeed, nl.Uint64Attr(0x0123456789abcdef)).Serialize()
	return ns.Do(func() error {
		if err := setNetem(seed); err != nil {
			return err
		}
		request := nl.NewNetlinkRequest(unix.RTM_GETQDISC, unix.NLM_F_DUMP)
		request.AddData(&nl.TcMsg{})
		qdiscs, err := request.Execute(unix.NETLINK_ROUTE, unix.RTM_NEWQDISC)
		if err == nil && !bytes.Contains(bytes.Join(qdiscs, nil), seed) {
			return errors.New("the kernel ignores it")
		}
		return err
	})
}

// setNetem builds its message by hand, because the netlink package knows no seed.
func setNetem(attributes []byte) error {
	request := nl.NewNetlinkRequest(unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_REPLACE|unix.NLM_F_ACK)
	request.AddData(&nl.TcMsg{Ifindex: loopback, Handle: netlink.MakeHandle(1, 0), Parent: netlink.HANDLE_ROOT})
	request.AddData(nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated("netem")))
	options := nl.TcNetemQopt{Limit: 1}
	request.AddData(nl.NewRtAttr(nl.TCA_OPTIONS, append(bytes.Clone(options.Serialize()), attributes...)))
	_, err := request.Execute(unix.NETLINK_ROUTE, 0)
	return err
}

const label = 100

func tryMPLSRoute(ns *namespace.Namespace) error {
	if err := ns.Set(namespace.Sysctl{Path: "mpls/platform_labels", Value: 1000}); err != nil {
		return err
	}
	return ns.Netlink().RouteAdd(&netlink.Route{LinkIndex: loopback, MPLSDst: new(label)})
}

func tryMPLSEncap(ns *namespace.Namespace) error {
	return addRoute(ns, "192.0.2.1", &netlink.MPLSEncap{Labels: []int{label}})
}

func trySeg6(ns *namespace.Namespace) error {
	segments := []net.IP{net.ParseIP("2001:db8::ff")}
	return addRoute(ns, "2001:db8::1", &netlink.SEG6Encap{Mode: nl.SEG6_IPTUN_MODE_ENCAP, Segments: segments})
}

func trySeg6Local(ns *namespace.Namespace) error {
	end := &netlink.SEG6LocalEncap{Action: nl.SEG6_LOCAL_ACTION_END}
	end.Flags[nl.SEG6_LOCAL_ACTION] = true
	return addRoute(ns, "2001:db8::2", end)
}

// tryNextCSID asks for End.X with a CSID that is too long for a SID. Only a
// kernel that has the flavor refuses that; an older one ignores the flavor.
func tryNextCSID(ns *namespace.Namespace) error {
	add := func(bits uint8) error {
		sid := netip.MustParseAddr("2001:db8::3")
		return ns.Apply(rtnl.Route{To: rtnl.Host(sid), Device: rtnl.Loopback, Encap: rtnl.EndX(sid).NextCSID(32, bits)}.Replace())
	}
	if add(128) == nil {
		return errors.New("the kernel ignores the flavor")
	}
	return add(16)
}

func addRoute(ns *namespace.Namespace, to string, encap netlink.Encap) error {
	return ns.Netlink().RouteAdd(&netlink.Route{LinkIndex: loopback, Dst: netlink.NewIPNet(net.ParseIP(to)), Encap: encap})
}

func tryPacketSocket(ns *namespace.Namespace) error {
	return ns.Do(func() error {
		fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0)
		if err != nil {
			return err
		}
		return unix.Close(fd)
	})
}
