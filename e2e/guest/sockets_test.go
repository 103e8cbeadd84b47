//go:build robustness

package guest_test

import (
	"bytes"
	"io"
	"net"
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/emulator/guest"
)

func listen(network, address string) net.Listener {
	GinkgoHelper()
	listener, err := net.Listen(network, address)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() { _ = listener.Close() })
	return listener
}

func roundTrip(conn *net.UnixConn, data []byte) {
	GinkgoHelper()
	defer conn.Close()
	var writing errgroup.Group
	writing.Go(func() error {
		if _, err := conn.Write(data); err != nil {
			return err
		}
		return conn.CloseWrite()
	})
	answer, err := io.ReadAll(conn)
	Expect(err).NotTo(HaveOccurred())
	Expect(writing.Wait()).To(Succeed())
	Expect(bytes.Equal(answer, data)).To(BeTrue(), "sent %d bytes, and got %d other ones", len(data), len(answer))
}

var _ = Describe("Sockets", func() {
	It("carry the host's clients to a listener in the guest, side by side and to the last byte", func(ctx SpecContext) {
		address := &net.UnixAddr{Name: filepath.Join(GinkgoT().TempDir(), "socket")}
		listener := listen("unix", address.Name)
		var conns [2]*net.UnixConn
		for i := range conns {
			var err error
			conns[i], err = net.DialUnix("unix", nil, address)
			Expect(err).NotTo(HaveOccurred())
		}
		var running errgroup.Group
		running.Go(func() error {
			o := options()
			o.Clock = guest.Paced
			_, err := guest.Run(ctx, o, guest.Command{
				Args: []string{"serve"}, Stderr: GinkgoWriter, Listeners: map[string]net.Listener{"echo": listener},
			})
			return err
		})
		roundTrip(conns[1], noise(3<<20))
		roundTrip(conns[0], []byte("the last words"))
		Expect(running.Wait()).To(Succeed())
		Expect(address.Name).NotTo(BeAnExistingFile())
	})

	It("reach only the host's addresses that the command allows", func(ctx SpecContext) {
		allowed, other := listen("tcp", "127.0.0.1:0"), listen("tcp", "127.0.0.1:0")
		var serving errgroup.Group
		serving.Go(func() error {
			conn, err := allowed.Accept()
			if err != nil {
				return err
			}
			_ = allowed.Close()
			return echo(conn)
		})
		address := allowed.Addr().String()
		Expect(output(ctx, guest.Command{
			Args: []string{"dial", other.Addr().String(), address, address}, Dialable: []string{address},
		})).To(MatchRegexp(`^.* is not among the addresses .*\nhello\n.*connection refused\n$`))
		Expect(serving.Wait()).To(Succeed())
	})
})
