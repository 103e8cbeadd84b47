// Package server answers the four gNMI calls from the tree of package model.
package server

import (
	"context"
	"errors"
	"iter"
	"net"
	"slices"
	"sync"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
)

// Target is what holds the tree. Its methods are called concurrently.
type Target interface {
	// Snapshot returns every container.
	Snapshot() []model.Container
	// Watch returns a snapshot, and passes every later change to a function that does not block.
	Watch(changed func(model.Container)) (snapshot []model.Container, stop func())
	// Configure changes the measurements of all the LSPs in a plan, or of none.
	Configure(plan Plan) error
}

// Plan returns the changes of a transaction, given the names of the LSPs that exist.
type Plan func(existing iter.Seq[string]) Changes

// Changes holds, by LSP, a function from its present measurements to its next ones.
type Changes map[string]func(pm.Config) (pm.Config, error)

// ErrUnknownLSP is what Configure wraps for a name that no LSP has.
var ErrUnknownLSP = errors.New("no such LSP")

// maxStreams bounds the calls that one connection has under way.
const maxStreams = 64

var encodings = []gnmi.Encoding{gnmi.Encoding_JSON, gnmi.Encoding_PROTO}

type server struct {
	gnmi.UnimplementedGNMIServer
	target  Target
	readers sync.WaitGroup // of streams; each ends just after its call
}

// Serve answers calls until ctx ends, and closes the listener.
func Serve(ctx context.Context, listener net.Listener, target Target) error {
	rpc := grpc.NewServer(grpc.WaitForHandlers(true), grpc.MaxConcurrentStreams(maxStreams))
	s := &server{target: target}
	gnmi.RegisterGNMIServer(rpc, s)
	defer s.readers.Wait()
	defer rpc.Stop() // waits for the calls under way
	defer context.AfterFunc(ctx, rpc.Stop)()
	if err := rpc.Serve(listener); !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

func (*server) Capabilities(context.Context, *gnmi.CapabilityRequest) (*gnmi.CapabilityResponse, error) {
	version, _ := proto.GetExtension(gnmi.File_github_com_openconfig_gnmi_proto_gnmi_gnmi_proto.Options(), gnmi.E_GnmiService).(string)
	return &gnmi.CapabilityResponse{
		SupportedModels:    []*gnmi.ModelData{{Name: model.Name, Organization: "pceplab", Version: model.Version}},
		SupportedEncodings: encodings,
		GNMIVersion:        version,
	}, nil
}

func (s *server) Get(_ context.Context, request *gnmi.GetRequest) (*gnmi.GetResponse, error) {
	if err := checkForm(request.GetEncoding(), request.GetUseModels()); err != nil {
		return nil, err
	}
	containers := slices.DeleteFunc(s.target.Snapshot(), func(c model.Container) bool {
		_, below := c.Path.InLSP()
		isConfig := len(below) > 0 && below[0] == model.Config
		return request.GetType() != gnmi.GetRequest_ALL && isConfig != (request.GetType() == gnmi.GetRequest_CONFIG)
	})
	paths := request.GetPath()
	if len(paths) == 0 {
		paths = []*gnmi.Path{nil} // the prefix alone
	}
	v := view{format: request.GetEncoding(), target: request.GetPrefix().GetTarget()}
	response := &gnmi.GetResponse{}
	for _, given := range paths {
		path, err := resolve(request.GetPrefix(), given)
		if err != nil {
			return nil, err
		}
		v.paths = []model.Path{path}
		found := v.notifications(containers...)
		if len(found) == 0 {
			return nil, status.Errorf(codes.NotFound, "there is nothing at %v", path)
		}
		response.Notification = append(response.Notification, found...)
	}
	return response, nil
}

// checkForm refuses an encoding or a choice of models (gNMI, section 2.6) that the tree cannot be given in.
func checkForm(format gnmi.Encoding, models []*gnmi.ModelData) error {
	isOurs := func(m *gnmi.ModelData) bool { return m.GetName() == model.Name }
	if len(models) > 0 && !slices.ContainsFunc(models, isOurs) {
		return status.Errorf(codes.Unimplemented, "use_models leaves out the only model, %s", model.Name)
	}
	if !slices.Contains(encodings, format) {
		return status.Errorf(codes.Unimplemented, "the encoding %v is not one of %v", format, encodings)
	}
	return nil
}

// checkOrigin accepts the model's name, and the origin that a path has by default.
func checkOrigin(prefix, path *gnmi.Path, refusal codes.Code) error {
	for _, origin := range []string{prefix.GetOrigin(), path.GetOrigin()} {
		if origin != "" && origin != "openconfig" && origin != model.Name {
			return status.Errorf(refusal, "there is no origin %q; use %s, or none", origin, model.Name)
		}
	}
	return nil
}

// resolve returns a path that is to be read, unless the model lacks it (gNMI, sections 3.3.4 and 3.5.2.4).
func resolve(prefix, given *gnmi.Path) (model.Path, error) {
	if err := checkOrigin(prefix, given, codes.Unimplemented); err != nil {
		return nil, err
	}
	path := model.Join(prefix, given)
	if !path.InSchema() {
		return nil, status.Errorf(codes.Unimplemented, "the model %s has no path %v", model.Name, path)
	}
	return path, nil
}

// view is the part of the tree that a client asked for, and the form it asked for.
type view struct {
	paths  []model.Path
	format gnmi.Encoding
	target string // echoed in every prefix (gNMI, section 2.2.2.1)
}

func (v view) notifications(containers ...model.Container) []*gnmi.Notification {
	var found []*gnmi.Notification
	for _, container := range containers {
		if n := container.Notification(v.paths, v.format); n != nil {
			n.Prefix.Target = v.target
			found = append(found, n)
		}
	}
	return found
}
