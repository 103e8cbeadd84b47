package server

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
)

// maxDeletes bounds the paths that one Set matches against every LSP.
const maxDeletes = 1024

// Set applies the deletes, the replaces and the updates, in that order, as one transaction (gNMI, section 3.4).
func (s *server) Set(_ context.Context, request *gnmi.SetRequest) (*gnmi.SetResponse, error) {
	t, err := readTransaction(request)
	if err != nil {
		return nil, err
	}
	switch err := s.target.Configure(t.plan); {
	case errors.Is(err, ErrUnknownLSP), errors.Is(err, model.ErrUnknownNode):
		return nil, status.Error(codes.NotFound, err.Error())
	case err != nil:
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return &gnmi.SetResponse{Prefix: request.GetPrefix(), Response: t.results, Timestamp: time.Now().UnixNano()}, nil
}

// transaction is the operations of a SetRequest.
type transaction struct {
	prefix  *gnmi.Path
	deletes []model.Path            // which may have wildcards, and need not exist
	edits   map[string][]model.Edit // the replaces and the updates, by LSP
	results []*gnmi.UpdateResult
}

func readTransaction(request *gnmi.SetRequest) (*transaction, error) {
	if len(request.GetUnionReplace()) > 0 {
		return nil, status.Error(codes.Unimplemented, "union_replace is not supported; use replace")
	}
	if n := len(request.GetDelete()); n > maxDeletes {
		return nil, status.Errorf(codes.InvalidArgument, "there are %d deletes, and the limit is %d; use a wildcard", n, maxDeletes)
	}
	t := &transaction{prefix: request.GetPrefix(), edits: map[string][]model.Edit{}}
	for _, path := range request.GetDelete() {
		if err := t.add(gnmi.UpdateResult_DELETE, path, nil); err != nil {
			return nil, err
		}
	}
	for _, update := range request.GetReplace() {
		if err := t.add(gnmi.UpdateResult_REPLACE, update.GetPath(), update.GetVal()); err != nil {
			return nil, err
		}
	}
	for _, update := range request.GetUpdate() {
		if err := t.add(gnmi.UpdateResult_UPDATE, update.GetPath(), update.GetVal()); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// add takes one operation. A path that the model lacks is NotFound (gNMI, section 3.4.7).
func (t *transaction) add(op gnmi.UpdateResult_Operation, given *gnmi.Path, value *gnmi.TypedValue) error {
	if err := checkOrigin(t.prefix, given, codes.NotFound); err != nil {
		return err
	}
	path := model.Join(t.prefix, given)
	switch lsp, below := path.InLSP(); {
	case op == gnmi.UpdateResult_DELETE && path.IsConfigurable():
		t.deletes = append(t.deletes, path)
	case op != gnmi.UpdateResult_DELETE && lsp != "" && len(below) > 0 && below[0] == model.Config:
		t.edits[lsp] = append(t.edits[lsp], model.Edit{Op: op, Below: below[1:], Value: value})
	case path.InSchema():
		return status.Errorf(codes.InvalidArgument, "%v cannot be set; only %v and what is below it can",
			path, model.LSP("NAME").Child(model.Config))
	default:
		return status.Errorf(codes.NotFound, "the model %s has no path %v", model.Name, path)
	}
	t.results = append(t.results, &gnmi.UpdateResult{Path: given, Op: op})
	return nil
}

func (t *transaction) plan(existing iter.Seq[string]) Changes {
	all := map[string][]model.Edit{}
	for _, path := range t.deletes {
		for lsp := range existing {
			if edits := path.Deletions(lsp); edits != nil {
				all[lsp] = append(all[lsp], edits...)
			}
		}
	}
	for lsp, edits := range t.edits {
		all[lsp] = append(all[lsp], edits...)
	}
	changes := Changes{}
	for lsp, edits := range all {
		changes[lsp] = func(config pm.Config) (pm.Config, error) { return model.Apply(config, edits) }
	}
	return changes
}
