package pcep

// PCErr reports errors (RFC 5440, section 6.7, and RFC 8231, section 6.3).
type PCErr struct {
	Errors []Error
	Open   *Open // with ErrNegotiable, the session characteristics that would be accepted
}

// Error is one PCEP-ERROR object, with what it is about.
type Error struct {
	Code       ErrorCode
	RequestIDs []uint32
	SRPIDs     []uint32
	LSP        *LSP
	Missing    []uint32 // with ErrMissingRequest, the requests that an SVEC named in vain
}

// NewError returns a PCErr with one error.
func NewError(code ErrorCode) *PCErr { return &PCErr{Errors: []Error{{Code: code}}} }

func (m *PCErr) last() *Error { return &m.Errors[len(m.Errors)-1] }

// ForRequest names a request in the last error, and returns m.
func (m *PCErr) ForRequest(id uint32) *PCErr {
	m.last().RequestIDs = append(m.last().RequestIDs, id)
	return m
}

// ForSRP names an update or an initiation in the last error, and returns m.
// It is for PCCs: FRR rejects a PCErr that begins with an SRP object.
func (m *PCErr) ForSRP(id uint32) *PCErr {
	m.last().SRPIDs = append(m.last().SRPIDs, id)
	return m
}

// ForLSP names an LSP in the last error, and returns m.
func (m *PCErr) ForLSP(lsp LSP) *PCErr {
	m.last().LSP = &lsp
	return m
}

// MessageType returns TypePCErr.
func (*PCErr) MessageType() MessageType { return TypePCErr }

func (m *PCErr) encode(e *encoder) {
	for _, err := range m.Errors {
		e.requestIDs(err.RequestIDs)
		for _, id := range err.SRPIDs {
			e.object(ClassSRP, 1, 0, 0, id)
		}
		start := e.begin(ClassError, 1, 0)
		e.words(uint32(err.Code))
		for _, id := range err.Missing {
			e.wordsTLV(tlvRequestMissing, id)
		}
		e.end(start)
		e.optionalLSP(err.LSP)
	}
	if m.Open != nil {
		m.Open.encode(e)
	}
}

func (d *decoder) pcerr(objects []Object) Message {
	m := &PCErr{}
	var about Error  // the identifiers, which hold for all the errors that follow them
	var pending bool // no error has followed them yet
	var aboutAt int  // the offset of the first of them
	for i := range objects {
		o := &objects[i]
		switch {
		case o.is(ClassRP) || o.is(ClassSRP):
			if !pending {
				about, pending, aboutAt = Error{}, true, d.header(o.Body)
			}
			if o.Class == ClassRP {
				about.RequestIDs = append(about.RequestIDs, d.identifier(o))
			} else {
				about.SRPIDs = append(about.SRPIDs, d.identifier(o))
			}
		case o.is(ClassError):
			m.Errors, pending = append(m.Errors, d.errorObject(o, about)), false
		case o.is(ClassLSP) && len(m.Errors) > 0 && !pending:
			m.last().LSP = d.optionalLSP(o)
		case o.is(ClassLSP):
			about.LSP = d.optionalLSP(o)
		case o.is(ClassOpen):
			m.Open = d.open(o)
		}
	}
	if len(m.Errors) == 0 {
		d.malformed(0, "a PCErr needs a PCEP-ERROR object (RFC 5440, section 6.7)")
		return nil
	}
	if last := m.last(); pending && last.RequestIDs == nil && last.SRPIDs == nil {
		d.tolerateAt(LateIdentifiers, aboutAt, "an RP or SRP object follows its error (RFC 5440, section 6.7, and RFC 8231, section 6.3)")
		last.RequestIDs, last.SRPIDs = about.RequestIDs, about.SRPIDs
		if last.LSP == nil {
			last.LSP = about.LSP
		}
	}
	return m
}

func (d *decoder) errorObject(o *Object, err Error) Error {
	if !d.holds(o, 4) {
		return err
	}
	err.Code = ErrorCode(be.Uint16(o.Body[2:]))
	for b := o.Body[4:]; len(b) > 0; {
		if t, ok := d.nextTLV(&b); ok && t.Type == tlvRequestMissing {
			err.Missing = append(err.Missing, d.word(t))
		}
	}
	return err
}

// identifier reads only the number of an RP or SRP object.
func (d *decoder) identifier(o *Object) uint32 {
	if !d.holds(o, 8) {
		return 0
	}
	return be.Uint32(o.Body[4:])
}

// requestIDs names requests in a PCErr or a PCNtf, where the P flag is clear (RFC 5440, section 7.4.1).
func (e *encoder) requestIDs(ids []uint32) {
	for _, id := range ids {
		e.object(ClassRP, 1, 0, 0, id)
	}
}
