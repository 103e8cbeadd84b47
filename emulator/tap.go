package emulator

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/internal/system/namespace"
)

// Tap opens a socket for every frame that any device sends or receives.
func (h *Host) Tap() (*os.File, error) {
	socket, err := h.ns.PacketSocket(unix.SOCK_RAW, unix.ETH_P_ALL)
	if err != nil {
		return nil, err
	}
	program := unix.SockFprog{Len: uint16(len(onceOnly)), Filter: &onceOnly[0]}
	err = namespace.Control(socket, func(fd int) error {
		return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &program)
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("filter a tap: %w", err), socket.Close())
	}
	return socket, nil
}

const (
	etherTypeOffset     = 12
	payloadLengthOffset = 4                // in an IPv6 header
	fromNetworkHeader   = 1<<32 - 0x100000 // SKF_NET_OFF
	wholeFrame          = 1<<32 - 1
)

// onceOnly is a socket filter. After an End SID has decapsulated a packet, the kernel shows its frame to
// taps again. The header that the kernel is at is then an inner one, and has another length than the first.
var onceOnly = []unix.SockFilter{
	{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, K: etherTypeOffset},
	{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.ETH_P_IPV6, Jf: 4},
	{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, K: ethernetHeader + payloadLengthOffset},
	{Code: unix.BPF_MISC | unix.BPF_TAX},
	{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, K: fromNetworkHeader + payloadLengthOffset},
	{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_X, Jf: 1},
	{Code: unix.BPF_RET | unix.BPF_K, K: wholeFrame},
	{Code: unix.BPF_RET | unix.BPF_K},
}
