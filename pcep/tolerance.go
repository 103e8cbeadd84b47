package pcep

import "fmt"

// Tolerance is something in a received message that the specifications do not
// have, or forbid, and that the codec reads all the same.
type Tolerance struct {
	Kind   ToleranceKind
	Offset int    // from the start of the message
	Text   string // what was found, and how it was read
}

// ToleranceKind tells tolerances apart.
type ToleranceKind uint8

// The kinds of tolerance.
const (
	PlaceholderValue      ToleranceKind = iota + 1 // a negative number or NaN in an object that may be ignored
	TerminatedName                                 // a name whose length counts closing NULs
	EarlySubobject                                 // an SR subobject of type 5 in an ERO, or 6 in an RRO
	EarlyCapability                                // SR-PCE-CAPABILITY without PATH-SETUP-TYPE-CAPABILITY
	PaddedSetupTypes                               // PATH-SETUP-TYPE-CAPABILITY whose length counts its last padding
	MissingERO                                     // a report without an ERO
	EarlyBinding                                   // TLV 65505 in the place of TE-PATH-BINDING
	JuniperAssociation                             // association type 65505 in the place of 6
	ShortIdentifiers                               // LSP-IDENTIFIERS without the tunnel's end point
	RepeatedObject                                 // a second object where only the first counts
	ImpossibleMeasurement                          // a status that is not defined, or a minimum above its maximum
	EarlyOrder                                     // a report with its intended attributes before the RRO
	MissingSetupType                               // a report whose data plane shows only in its ERO
	LateIdentifiers                                // a PCErr with its RP or SRP objects after the error
)

// Examine is Decode that also lists what it tolerated.
func (c *Codec) Examine(data []byte) (Message, []Tolerance, error) {
	d := decoder{Codec: c, data: data, examining: true}
	m, problems := d.decode(nil)
	return m, d.tolerances, joinProblems(problems)
}

// tolerate notes a tolerance in the object or TLV that has this body.
func (d *decoder) tolerate(kind ToleranceKind, body []byte, text string) {
	d.tolerateAt(kind, d.header(body), text)
}

func (d *decoder) tolerateAt(kind ToleranceKind, offset int, text string) {
	if d.examining {
		d.tolerances = append(d.tolerances, Tolerance{Kind: kind, Offset: offset, Text: text})
	}
}

// isFirst reports whether o is the first of its kind, given whether one came before it.
func (d *decoder) isFirst(o *Object, seen bool) bool {
	if seen {
		d.tolerate(RepeatedObject, o.Body, fmt.Sprintf("the %v object is repeated, and only the first counts", o.Class))
	}
	return !seen
}
