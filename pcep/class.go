package pcep

import "github.com/pceplab/pceplab/internal/enum"

// Class is an Object-Class.
type Class uint8

// The classes that IANA has assigned and that the codec reads.
const (
	ClassOpen         Class = 1
	ClassRP           Class = 2
	ClassNoPath       Class = 3
	ClassEndPoints    Class = 4
	ClassBandwidth    Class = 5
	ClassMetric       Class = 6
	ClassERO          Class = 7
	ClassRRO          Class = 8
	ClassLSPA         Class = 9
	ClassIRO          Class = 10
	ClassSVEC         Class = 11
	ClassNotification Class = 12
	ClassError        Class = 13
	ClassClose        Class = 15
	ClassXRO          Class = 17
	ClassOF           Class = 21
	ClassUnreachable  Class = 28
	ClassSERO         Class = 29
	ClassSRRO         Class = 30
	ClassLSP          Class = 32
	ClassSRP          Class = 33
	ClassVendor       Class = 34
	ClassBU           Class = 35
	ClassAssociation  Class = 40
	ClassPathAttrib   Class = 45
)

// classNames also has classes that the codec recognises and does not support.
var classNames = enum.Names[Class]{
	ClassOpen: "OPEN", ClassRP: "RP", ClassNoPath: "NO-PATH", ClassEndPoints: "END-POINTS", ClassBandwidth: "BANDWIDTH",
	ClassMetric: "METRIC", ClassERO: "ERO", ClassRRO: "RRO", ClassLSPA: "LSPA", ClassIRO: "IRO", ClassSVEC: "SVEC",
	ClassNotification: "NOTIFICATION", ClassError: "PCEP-ERROR", 14: "LOAD-BALANCING", ClassClose: "CLOSE",
	16: "PATH-KEY", ClassXRO: "XRO", 19: "MONITORING", 20: "PCC-REQ-ID", ClassOF: "OF", 22: "CLASSTYPE", 24: "GLOBAL-CONSTRAINTS",
	25: "PCE-ID", 26: "PROC-TIME", 27: "OVERLOAD", ClassUnreachable: "UNREACH-DESTINATION", ClassSERO: "SERO",
	ClassSRRO: "SRRO", 31: "BNC", ClassLSP: "LSP", ClassSRP: "SRP", ClassVendor: "VENDOR-INFORMATION", ClassBU: "BU",
	ClassAssociation: "ASSOCIATION", ClassPathAttrib: "PATH-ATTRIB",
}

func (c Class) String() string { return classNames.String(c) }

// The flags of the common object header (RFC 5440, section 7.2).
const (
	flagI = 1 << iota
	flagP
)

// is reports whether o is of the class, and of object-type 1, which most classes have alone.
func (o *Object) is(class Class) bool { return o.Class == class && o.Type == 1 }

// contains reports whether one of the objects is of the class.
func contains(objects []Object, class Class) bool {
	for i := range objects {
		if objects[i].is(class) {
			return true
		}
	}
	return false
}

// cutBefore splits a non-empty list ahead of the next object of a class, not counting the first object.
func cutBefore(objects []Object, class Class) (item, rest []Object) {
	for i := 1; i < len(objects); i++ {
		if objects[i].is(class) {
			return objects[:i], objects[i:]
		}
	}
	return objects, nil
}
