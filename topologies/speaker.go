package topologies

import (
	"cmp"
	"math"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// Speaker is how a node's PCC, or the PCE, speaks PCEP.
type Speaker struct {
	Capabilities pm.Capabilities
	Overwhelm    Overwhelm
	Dialect      pcep.Dialect
	CodePoints   pcep.CodePoints
	Keepalive    time.Duration // whole seconds; 0 sends no Keepalives
	DeadTimer    time.Duration // whole seconds; 0 asks the peer never to time out
	MD5          string        // the TCP-MD5 key (RFC 2385); empty for none
	TLS          *TLS          // nil for plain TCP

	MaxMeasuredLSPs    int  // 0 means no limit
	IgnoreCapabilities bool // use features that the peer did not announce, to test the peer

	// Encodings is what the speaker announces, and how it writes policies and segments.
	// It is exported for pceplab's own packages, and its fields are not part of the API.
	Encodings topofile.Encodings
}

// HeadEnd is how a node's PCC shares the control of its LSPs with PCEs.
type HeadEnd struct {
	// The timers of RFC 8231, section 5.7.2.2. Both start when a session is lost.
	RedelegationTimeout, StateTimeout time.Duration

	RequestFirst  bool // a missing path is asked for by a PCReq, also of a PCE that takes delegations
	ObeyAdminFlag bool // a PCUpd with the A flag clear takes its LSP down
}

func newHeadEnd(node *topofile.Node) (HeadEnd, error) {
	given := node.HeadEnd
	h := HeadEnd{
		RedelegationTimeout: topofile.DefaultRedelegationTimeout, StateTimeout: topofile.DefaultStateTimeout,
		RequestFirst: given.RequestFirst, ObeyAdminFlag: given.ObeyAdminFlag,
	}
	set(&h.StateTimeout, given.StateTimeout)
	h.RedelegationTimeout = min(h.RedelegationTimeout, h.StateTimeout)
	set(&h.RedelegationTimeout, given.RedelegationTimeout)
	if h.RedelegationTimeout > h.StateTimeout {
		return h, node.At.Get("redelegation-timeout").Errorf("%v is longer than the state-timeout, %v (RFC 8231, section 5.7.2.2)",
			h.RedelegationTimeout, h.StateTimeout)
	}
	return h, nil
}

// Overwhelm says when a speaker tells its peers to hold their measurement reports.
type Overwhelm struct {
	ReportsPerSecond int           // 0 means never
	Duration         time.Duration // sent as OVERLOADED-DURATION; 0 leaves the TLV out
}

// maxTimer bounds the timers of an Open (RFC 5440, section 7.3).
const maxTimer = math.MaxUint8 * time.Second

func newSpeaker(given *topofile.Speaker, codePoints pcep.CodePoints) (Speaker, error) {
	s := Speaker{
		Capabilities:       newCapabilities(given.Capabilities),
		Overwhelm:          Overwhelm(given.Overwhelm),
		Dialect:            given.Dialect,
		Keepalive:          topofile.DefaultKeepalive,
		MaxMeasuredLSPs:    given.MaxMeasuredLSPs,
		IgnoreCapabilities: given.IgnoreCapabilities,
		Encodings: topofile.Encodings{
			Omitted: union(given.Open.Omit), Policy: union(given.PolicyEncodings), SIDForm: given.SIDForm, NAI: given.NAI,
		},
	}
	if types := given.Open.SetupTypes; types != nil {
		if len(types) == 0 {
			return s, given.At.Get("open").Get("setup-types").Errorf("an Open lists at least one; to leave the TLV out, write omit: [setup-types]")
		}
		s.Encodings.LimitSetupTypes(types)
	}
	set(&s.Keepalive, given.Keepalive)
	s.DeadTimer = min(4*s.Keepalive, maxTimer)
	set(&s.DeadTimer, given.DeadTimer)
	for _, timer := range []struct {
		at          yamlfile.Node
		value, most time.Duration
	}{
		{given.At.Get("keepalive"), s.Keepalive, maxTimer},
		{given.At.Get("dead-timer"), s.DeadTimer, maxTimer},
		{given.At.Get("overwhelm").Get("duration"), s.Overwhelm.Duration, math.MaxUint32 * time.Second},
	} {
		if timer.value%time.Second != 0 || timer.value > timer.most {
			return s, timer.at.Errorf("%v is not a whole number of seconds from 0s to %.0fs", timer.value, timer.most.Seconds())
		}
	}
	if s.DeadTimer != 0 && s.DeadTimer < s.Keepalive {
		return s, given.At.Get("dead-timer").Errorf("%v is shorter than the keepalive, %v, so an idle session would not last", s.DeadTimer, s.Keepalive)
	}
	if err := s.secure(given); err != nil {
		return s, err
	}
	var err error
	s.CodePoints, err = overrideCodePoints(codePoints, given.At)
	return s, err
}

func newCapabilities(given topofile.Capabilities) pm.Capabilities {
	c := pm.AllCapabilities()
	if given.Delay != nil {
		c.Delay = union(given.Delay)
	}
	// A list that names only modes does not limit the methods, and the other way round.
	if modes, methods := union(given.Loss).Split(); modes != 0 || methods != 0 {
		c.Loss, c.LossMethods = cmp.Or(modes, c.Loss), cmp.Or(methods, c.LossMethods)
	} else if given.Loss != nil {
		c.Loss, c.LossMethods = 0, 0
	}
	set(&c.Bandwidth, given.Bandwidth)
	set(&c.Liveness, given.Liveness)
	return c
}

func union[T ~uint8](bits []T) (all T) {
	for _, bit := range bits {
		all |= bit
	}
	return all
}

// LoadCodePoints reads a file of the code points that differ from the defaults.
// Its keys are at the top, or under a lone codepoints key as in a topology.
func LoadCodePoints(path string) (pcep.CodePoints, error) {
	root, err := yamlfile.Read(path)
	if err != nil {
		return pcep.CodePoints{}, err
	}
	if entries, _ := root.Entries(); len(entries) == 1 {
		root = root.Get("codepoints")
	}
	return decodeCodePoints(pcep.DefaultCodePoints(), root)
}

// overrideCodePoints applies a mapping's codepoints key, if it has one.
func overrideCodePoints(base pcep.CodePoints, mapping yamlfile.Node) (pcep.CodePoints, error) {
	if given, ok := mapping.Lookup("codepoints"); ok {
		return decodeCodePoints(base, given)
	}
	return base, nil
}

func decodeCodePoints(base pcep.CodePoints, given yamlfile.Node) (pcep.CodePoints, error) {
	if err := given.Decode(&base); err != nil {
		return pcep.CodePoints{}, err
	}
	if err := base.Validate(); err != nil {
		return pcep.CodePoints{}, pointAt(given, err)
	}
	return base, nil
}
