package hostrun

import (
	"context"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/system/process"
)

func TestAGuestRunsOnlyTheCommandsOfItsRun(t *testing.T) {
	allowed := []string{"sh", "-c", "cat - {topology}; echo $PCEPLAB_NAME; exit 5"}
	server, err := Listen([][]string{allowed})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	for _, variable := range server.Env() {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	dial := func(ctx context.Context, address string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "tcp", address)
	}
	request := Request{Args: allowed, Variables: process.Variables{"name": "pce"}, Topology: []byte("nodes\n"), Input: []byte("step\n")}
	if got, err := Call(t.Context(), dial, request); err != nil || got.Status != 5 || !slices.Equal(got.LastWords, []string{"step", "nodes", "pce"}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := Call(t.Context(), dial, Request{Args: []string{"true"}}); err == nil {
		t.Errorf("another command gives %+v", got)
	}
	t.Setenv(secretVariable, "a guess")
	if got, err := Call(t.Context(), dial, request); err == nil {
		t.Errorf("a wrong secret gives %+v", got)
	}
}
