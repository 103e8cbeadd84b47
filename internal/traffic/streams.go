package traffic

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/units"
)

// ErrNotSetUp is wrapped when an LSP that is to carry traffic does not exist at its head-end.
var ErrNotSetUp = errors.New("is not set up")

// Streams holds the streams that the LSPs of one network have had. The zero
// value is ready for use, and its methods may be called concurrently.
type Streams struct {
	mu     sync.Mutex
	byLSP  map[string][]*Stream // in the order of their starts
	phases map[string]grid.Phase
}

type streamsKey struct{}

// WithStreams returns a context for building a network that is to start its traffic through s.
// The streams travel in the context so that the emulator exports nothing for them.
func WithStreams(ctx context.Context, s *Streams) context.Context {
	return context.WithValue(ctx, streamsKey{}, s)
}

// StreamsOf returns what WithStreams was given, or else new Streams.
func StreamsOf(ctx context.Context) *Streams {
	if s, ok := ctx.Value(streamsKey{}).(*Streams); ok {
		return s
	}
	return new(Streams)
}

// Start calls send for each packet of an LSP's traffic, which has the Payload of that rate.
// It closes socket when the stream ends. The caller has stopped the LSP's earlier stream.
func (s *Streams) Start(lsp string, rate units.Rate, send func() error, socket io.Closer) (*Stream, error) {
	alarm, err := grid.NewAlarm()
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byLSP == nil {
		s.byLSP, s.phases = map[string][]*Stream{}, map[string]grid.Phase{}
	}
	if s.byLSP[lsp] == nil {
		s.phases[lsp] = grid.TrafficPhase(len(s.phases))
	}
	stream := start(rate, s.phases[lsp], alarm, send, socket)
	s.byLSP[lsp] = append(s.byLSP[lsp], stream)
	return stream, nil
}

// Latest returns an LSP's newest stream, or nil if it has had none.
func (s *Streams) Latest(lsp string) *Stream {
	s.mu.Lock()
	defer s.mu.Unlock()
	if all := s.byLSP[lsp]; all != nil {
		return all[len(all)-1]
	}
	return nil
}

// Counts sums up the streams of each LSP, by its name. Nothing is due between two streams.
func (s *Streams) Counts() map[string]Count {
	s.mu.Lock()
	defer s.mu.Unlock()
	counts := map[string]Count{}
	for lsp, all := range s.byLSP {
		for _, stream := range all {
			counts[lsp] = counts[lsp].Plus(stream.Count())
		}
	}
	return counts
}
