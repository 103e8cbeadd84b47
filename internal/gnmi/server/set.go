package server

import (
	"context"
	"errors"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
)

// Set applies the deletes, the replaces and the updates, in that order, as one transaction (gNMI, section 3.4).
func (s *server) Set(_ context.Context, request *gnmi.SetRequest) (*gnmi.SetResponse, error) {
	if len(request.GetUnionReplace()) > 0 {
		return nil, status.Error(codes.Unimplemented, "union_replace is not supported; use replace")
	}
	var deletes []*gnmi.Update
	for _, path := range request.GetDelete() {
		deletes = append(deletes, &gnmi.Update{Path: path})
	}
	response := &gnmi.SetResponse{Prefix: request.GetPrefix()}
	edits := map[string][]model.Edit{}
	for _, group := range []struct {
		op      gnmi.UpdateResult_Operation
		updates []*gnmi.Update
	}{
		{gnmi.UpdateResult_DELETE, deletes},
		{gnmi.UpdateResult_REPLACE, request.GetReplace()},
		{gnmi.UpdateResult_UPDATE, request.GetUpdate()},
	} {
		for _, update := range group.updates {
			path := model.Join(request.GetPrefix(), update.GetPath())
			lsp, below := path.InLSP()
			if lsp == "" || len(below) == 0 || below[0] != model.Config {
				return nil, status.Errorf(codes.InvalidArgument, "%v cannot be set; only %v and what is below it can", path, model.LSP("NAME").Child(model.Config))
			}
			edits[lsp] = append(edits[lsp], model.Edit{Op: group.op, Below: below[1:], Value: update.GetVal()})
			response.Response = append(response.Response, &gnmi.UpdateResult{Path: update.GetPath(), Op: group.op})
		}
	}
	changes := map[string]func(pm.Config) (pm.Config, error){}
	for lsp, edits := range edits {
		changes[lsp] = func(config pm.Config) (pm.Config, error) { return model.Apply(config, edits) }
	}
	switch err := s.target.Configure(changes); {
	case errors.Is(err, ErrUnknownLSP):
		return nil, status.Error(codes.NotFound, err.Error())
	case err != nil:
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	response.Timestamp = time.Now().UnixNano()
	return response, nil
}
