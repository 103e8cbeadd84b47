// Package features finds out what the running kernel offers a lab, by trying
// each thing in a namespace that is thrown away.
package features

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/internal/system/namespace"
)

// Feature is something that a lab asks of the kernel.
type Feature uint8

// The features, in the order in which they are tried.
const (
	Privilege Feature = iota + 1
	Namespaces
	Veth
	Dummy
	Netem
	NetemSeed // optional: without it, random impairments differ from run to run
	MPLSRoutes
	MPLSEncap
	Seg6
	Seg6Local
	PacketSockets
	NextCSID // optional: without it, a lab cannot have srv6: usid
)

var featureNames = enum.Names[Feature]{
	Privilege: "privilege", Namespaces: "network namespaces", Veth: "veth", Dummy: "dummy",
	Netem: "netem", NetemSeed: "netem seed", MPLSRoutes: "MPLS routes", MPLSEncap: "MPLS encapsulation",
	Seg6: "seg6", Seg6Local: "seg6local", PacketSockets: "packet sockets", NextCSID: "uSID",
}

func (f Feature) String() string { return featureNames.String(f) }

// Optional reports whether a lab can run without f.
func (f Feature) Optional() bool { return f == NetemSeed || f == NextCSID }

// Result is the outcome of trying a feature. Err is nil if it works.
type Result struct {
	Feature Feature
	Err     error
}

// Report has a Result for each feature that could be tried: without the
// privilege or without namespaces, it ends there.
type Report []Result

// Has reports whether f was tried and works.
func (r Report) Has(f Feature) bool {
	return slices.ContainsFunc(r, func(result Result) bool { return result.Feature == f && result.Err == nil })
}

// Missing names the features that a lab needs and that failed.
func (r Report) Missing() []string {
	var names []string
	for _, result := range r {
		if result.Err != nil && !result.Feature.Optional() {
			names = append(names, result.Feature.String())
		}
	}
	return names
}

// Probe tries every feature. If one fails for want of a module that this
// process may load, it loads it; nothing else on the host changes.
func Probe() Report {
	ns, err := namespace.New()
	if errors.Is(err, os.ErrPermission) {
		return Report{{Privilege, fmt.Errorf("needs root, or CAP_SYS_ADMIN and CAP_NET_ADMIN: %w", err)}}
	}
	if err != nil {
		return Report{{Privilege, nil}, {Namespaces, err}}
	}
	defer ns.Close()
	if err := loopbackUp(ns); err != nil {
		return Report{{Privilege, fmt.Errorf("needs CAP_NET_ADMIN: %w", err)}}
	}
	report := Report{{Privilege, nil}, {Namespaces, nil}}
	for _, p := range probes {
		err := p.try(ns)
		if err != nil && p.module != "" && loadModule(p.module) {
			err = p.try(ns)
		}
		report = append(report, Result{p.feature, err})
	}
	return report
}

// loadModule is needed because the kernel loads some modules on demand, but not mpls_router.
func loadModule(name string) bool {
	path, err := exec.LookPath("modprobe")
	if err != nil {
		path = "/sbin/modprobe"
	}
	return exec.Command(path, "-q", name).Run() == nil
}
