package replay

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/pceplab/pceplab/pcep"
)

// peer is the connection to the live speaker. It knows only where messages end,
// since a session of package pcep would answer by itself what the capture did not.
type peer struct {
	conn     net.Conn
	timeout  time.Duration
	messages chan []byte // closed when the speaker's side ends
	close    func()
}

func newPeer(ctx context.Context, conn net.Conn, timeout time.Duration) *peer {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	// The buffer lets a speaker go on writing while the player does.
	p := &peer{conn: conn, timeout: timeout, messages: make(chan []byte, maxPending)}
	p.close = func() {
		cancel()
		running.Wait()
	}
	running.Go(func() {
		<-ctx.Done()
		_ = conn.Close() // everything has been said
	})
	running.Go(func() {
		defer close(p.messages)
		for err := error(nil); err == nil; {
			var data []byte
			data, err = readMessage(conn)
			if len(data) > 0 {
				select {
				case p.messages <- data:
				case <-ctx.Done():
					return
				}
			}
		}
	})
	return p
}

// readMessage also returns what there is of a message that is cut or has a bad header.
func readMessage(r io.Reader) ([]byte, error) {
	data := make([]byte, pcep.HeaderLength)
	n, err := io.ReadFull(r, data)
	length, errHeader := pcep.MessageLength(data[:n])
	if err := errors.Join(err, errHeader); err != nil {
		return data[:n], err
	}
	data = append(data, make([]byte, length-n)...)
	n, err = io.ReadFull(r, data[pcep.HeaderLength:])
	return data[:pcep.HeaderLength+n], err
}

func (p *peer) send(data []byte) error {
	if err := p.conn.SetWriteDeadline(time.Now().Add(p.timeout)); err != nil {
		return err
	}
	_, err := p.conn.Write(data)
	return err
}
