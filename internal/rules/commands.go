package rules

import (
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	notDelegated  = must("rfc8231/5.7/not-delegated", "A PCE updates only the LSPs that are delegated to it.")
	unknownPLSPID = should("rfc8231/5.8.3/unknown-plsp-id", "A PCE updates only LSPs that the PCC has reported.")
	reservedSRPID = must("rfc8231/7.2/srp-id-reserved", "An update or an initiation has neither of the reserved SRP-ID-numbers, 0 and 0xffffffff.")
	pendingSRPID  = must("rfc8231/7.2/srp-id-in-use", "An SRP-ID-number is not used again before it is acknowledged.")
	reusedSRPID   = should("rfc8231/7.2/srp-id-new", "Each update and each initiation has a new SRP-ID-number.")
	updateFlags   = must("rfc8231/7.3/update-flags", "In an update, the S flag, the R flag and the O field are zero.")

	initiateCapability = must("rfc8281/4.1/capability", "A PCInitiate is sent only if both Opens have the I flag.")
	initiationName     = must("rfc8281/5.3/name-missing", "An initiation names its LSP.")
	nameInUse          = must("rfc8281/5.3/name-in-use", "An initiation does not take the name of an LSP that exists.")
	initiationID       = must("rfc8281/5.3/plsp-id", "An initiation has PLSP-ID 0, unless it takes over an LSP that a PCE initiated.")
	removalTarget      = should("rfc8281/5.4/removal-target", "A PCE removes only LSPs that a PCE initiated and that are delegated to it.")
)

// command is an update or an initiation.
type command struct {
	kind      commandKind
	id        pcep.PLSPID
	name      string
	dataplane te.Dataplane
	tail      netip.Addr
	invalid   pcep.Route // its ERO, if the PCC has to refuse that
	given     givenPath
	// What an initiation asks for beside a path.
	binding      te.SID
	associations []pcep.AssociationType
	// disables says that an update has the A flag clear, though it gives a route.
	disables bool

	sent     time.Time
	owed     bool // the PCC has yet to answer, and must
	answered bool
	reported bool // the answer was a report
}

type commandKind uint8

const (
	unreadable commandKind = iota
	update
	instantiation
	takeOver
	removal
)

// commands holds the rules about PCUpd and PCInitiate.
type commands struct{ turn }

func (c commands) judgeUpdates(m *pcep.PCUpd, srps []srp) {
	if whose, lacks := c.eitherLacks(func(open *pcep.Open) bool { return open.Update }); c.isStateful() {
		c.check(lacks, updateCapability, "it updates an LSP, and %s Open lacks the U flag", whose)
	}
	c.check(c.awaitsSync(), beforeSync, "it sends a PCUpd before the end of synchronization")
	for i := range m.Updates {
		u := &m.Updates[i]
		commands{c.about(c.nameOf(u.LSP))}.judgeUpdate(u, srps[i])
	}
}

func (c commands) judgeUpdate(u *pcep.Update, object srp) {
	next := c.begin(u.SRPID, command{kind: update, id: u.LSP.ID, dataplane: u.Dataplane, disables: !u.LSP.Admin && !u.ERO.Empty()})
	if u.LSP.Sync && c.mayAbridgeSync() || object.asksControl {
		next.owed = false
		return // it asks for a synchronization (RFC 8232), or for the delegation (RFC 8741)
	}
	c.check(u.LSP.Sync || u.LSP.Remove || u.LSP.State != 0, updateFlags, "S is %t, R is %t and O is %d", u.LSP.Sync, u.LSP.Remove, uint8(u.LSP.State))
	l := c.lsps[u.LSP.ID]
	c.check(c.isGone(l), unknownPLSPID, "the PCC has no LSP with PLSP-ID %d", u.LSP.ID)
	c.check(c.isWithheld(l), notDelegated, "PLSP-ID %d is not delegated", u.LSP.ID)
	next.owed = next.owed && !u.ERO.Empty() // an empty update may only acknowledge a delegation

	c.judgeItem(item{pcep.TypePCUpd, u.Dataplane, &u.LSP, &u.Attributes, u.Lists})
	given := proposal{asked: &u.Attributes, xro: u.XRO, excluded: excludedStateful}
	var inForce *meter
	if l.exists() {
		l.unanswered = append(l.unanswered, next)
		l.returned = l.returned || !u.LSP.Delegate
		given.to, inForce = l.tail, l.meter
		if l.asked != nil && len(u.Metrics) == 0 {
			given.asked = l.asked
		}
		if u.XRO == nil && !l.initiated && (l.xroSince.Equal(l.appeared) || c.hasHeard(l.xroSince)) {
			given.xro = l.xro
		}
		policies(c).judgeConstant(l, candidateOf(&u.Attributes))
	}
	measurements(c).judgeAsked(&u.Attributes, inForce)
	for _, given.ero = range routesOf(u.ERO, u.Lists) {
		if !l.exists() || !slices.Contains(routesOf(l.ero, l.lists), given.ero) { // the PCC's own route is the PCC's to answer for
			c.judgePath(next, given)
		}
	}
	if l.exists() && u.ERO != l.given.ero {
		l.given = next.given
		l.given.under = disjoint(c).knownStrictness(l, u)
		c.unplace(l)
	}
}

// isGone reports whether the PCE must know that there is no such LSP.
func (c commands) isGone(l *lsp) bool {
	if l == nil {
		return c.knowsEveryLSP()
	}
	return !l.exists() && !l.lingers && c.hasHeard(l.removed)
}

// isWithheld reports whether the PCE must know that an LSP is not delegated.
func (c commands) isWithheld(l *lsp) bool {
	if !l.exists() || l.delegated {
		return false
	}
	if l.revoked.IsZero() && c.peer.complete {
		return true // it never was
	}
	return c.hasHeard(latest(l.revoked, l.appeared))
}

// begin judges an SRP-ID-number, and enters its command.
func (c commands) begin(id uint32, next command) *command {
	next.name, next.sent = c.subject, c.now
	switch earlier := c.commands[id]; {
	case id == 0 || id == math.MaxUint32:
		c.blame(reservedSRPID, "the SRP-ID-number is %#x", id)
		c.commands[id] = &command{kind: unreadable}
		return &next
	case earlier != nil && earlier.kind != unreadable && !earlier.answered:
		c.blame(pendingSRPID, "SRP-ID-number %d has not been acknowledged", id)
		earlier.kind, earlier.owed = unreadable, false // an answer could be to either
		return &next
	case earlier != nil:
		c.blame(reusedSRPID, "SRP-ID-number %d has been used before", id)
	}
	next.owed = !c.peer.overwhelm.covers(c.now) && (next.kind != instantiation || !c.dropsInitiations)
	c.commands[id] = &next
	c.peer.owes(c.now.Add(patience))
	return &next
}

func (c commands) judgePath(of *command, given proposal) {
	if given.ero.Empty() {
		return
	}
	routes(c).judgeAnnounced(of.dataplane)
	switch sound := routes(c).judgeGiven(given.ero, of.dataplane); {
	case sound:
		of.given = givenPath{ero: given.ero, ports: paths(c).judge(given)}
	case given.ero.Dataplane() == of.dataplane:
		of.invalid = given.ero
	}
}

func (c commands) judgeInitiations(m *pcep.PCInitiate) {
	if whose, lacks := c.eitherLacks(func(open *pcep.Open) bool { return open.Initiate }); c.isStateful() {
		c.check(lacks, initiateCapability, "%s Open lacks the I flag", whose)
	}
	for i := range m.Initiations {
		n := &m.Initiations[i]
		c, l := commands{c.about(c.nameOf(n.LSP))}, c.lsps[n.LSP.ID]
		foreign := c.isGone(l) || l.exists() && !l.created && !l.initiated
		switch {
		case n.Remove:
			// Removing all, with PLSP-ID 0, has no answer if there is nothing to remove.
			next := c.begin(n.SRPID, command{kind: removal, id: n.LSP.ID})
			next.owed = next.owed && n.LSP.ID != 0
			c.noteRemoval(n.LSP.ID)
			c.check(n.LSP.ID != 0 && (foreign || c.isWithheld(l)), removalTarget, "PLSP-ID %d is no LSP of this PCE's", n.LSP.ID)
		case n.LSP.ID != 0:
			c.begin(n.SRPID, command{kind: takeOver, id: n.LSP.ID})
			c.check(foreign, initiationID, "PLSP-ID %d is no LSP that a PCE initiated", n.LSP.ID)
		default:
			c.judgeInstantiation(n)
		}
	}
}

// noteRemoval frees names, since the PCC will have removed their LSPs before it reads a later message.
func (c commands) noteRemoval(id pcep.PLSPID) {
	if id == 0 {
		clear(c.names)
	} else if l := c.lsps[id]; l.exists() {
		delete(c.names, l.name)
	}
}

func (c commands) judgeInstantiation(n *pcep.Initiation) {
	next := c.begin(n.SRPID, command{kind: instantiation, dataplane: n.Dataplane, tail: n.Destination})
	c.check(n.LSP.Name == "", initiationName, "the LSP object has no SYMBOLIC-PATH-NAME")
	if l := c.names[n.LSP.Name]; l != nil {
		orphan := l.created && !l.initiated
		c.check(!orphan && c.hasHeard(l.appeared), nameInUse, "the PCC has reported an LSP of this name")
	}
	measurements(c).judgeAsked(&n.Attributes, nil)
	it := item{pcep.TypePCInitiate, n.Dataplane, &n.LSP, &n.Attributes, n.Lists}
	c.judgeItem(it)
	policies(c).judgeBeginning(it)
	policies(c).judgeInitiation(n)
	next.binding, next.associations = wantedBinding(&n.LSP), typesOf(n.Associations)
	for _, ero := range routesOf(n.ERO, n.Lists) {
		c.judgePath(next, proposal{from: n.Source, to: n.Destination, ero: ero, asked: &n.Attributes, xro: n.XRO, excluded: excludedStateful})
	}
	next.given.under = statedStrictness(n.Associations)
}
