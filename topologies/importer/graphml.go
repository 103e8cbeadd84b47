package importer

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// graph turns a GraphML document into a network.
type graph struct {
	*network
	*attributes
	options Options
	byID    map[string]*node
	places  map[*node]place
}

func (n *network) readGraphML(file string, text []byte, options Options) error {
	d, err := scanGraphML(file, text)
	if err != nil {
		return err
	}
	g := graph{n, newAttributes(d), options, map[string]*node{}, map[*node]place{}}
	if graphs := d.byKind["graph"]; len(graphs) > 0 {
		n.name = g.find(graphs[0], "label", "name").text
	}
	for _, e := range d.byKind["node"] {
		if err := g.readNode(e); err != nil {
			return err
		}
	}
	n.makeNamesUnique() // for the notes on links
	var directed []edge
	for _, e := range d.byKind["edge"] {
		from, to, err := g.ends(e)
		if err != nil {
			return err
		}
		near := end{node: from, direction: g.readDirection(e, from, to)}
		if cmp.Or(strings.ToLower(e.get("directed")), strconv.FormatBool(strings.EqualFold(e.parent.get("edgedefault"), "directed"))) == "true" {
			directed = append(directed, edge{end: near, to: to})
		} else {
			n.links = append(n.links, &link{near, {node: to, direction: near.direction}})
		}
	}
	n.addEdges(directed)
	for _, e := range d.byKind["hyperedge"] {
		if err := g.readHyperedge(e); err != nil {
			return err
		}
	}
	return g.err
}

func (g graph) readNode(e *element) error {
	id := e.get("id")
	if id == "" || g.byID[id] != nil {
		return g.errorf(e, "a node needs an id that no other has; this has %q", id)
	}
	node := g.addNode(cmp.Or(g.find(e, "label", "name").text, drawnLabel(e), id))
	g.byID[id] = node
	g.parse(g.find(e, "routerid"), &node.RouterID)
	sid, _ := g.number(g.find(e, "sid", "nodesid"), 0, float64(te.MaxLabel))
	node.SID = te.Label(sid)
	latitude, north := g.number(g.find(e, "latitude", "lat"), -90, 90)
	longitude, east := g.number(g.find(e, "longitude", "lon", "lng", "long"), -360, 360)
	if north && east {
		g.places[node] = place{latitude, longitude}
	}
	if g.find(e, "hyperedge").text == "1" { // the Topology Zoo's mark for a junction
		g.makeHub(node)
	}
	return g.err
}

func (g graph) lookUp(e *element, setting string) (*node, error) {
	id := e.get(setting)
	if g.byID[id] == nil {
		return nil, g.errorf(e, "%s: no node has the id %q%s", setting, id, suggest(id, g.byID))
	}
	return g.byID[id], nil
}

func (g graph) ends(e *element) (from, to *node, err error) {
	from, err = g.lookUp(e, "source")
	if err == nil {
		to, err = g.lookUp(e, "target")
	}
	return from, to, err
}

func (g graph) readHyperedge(e *element) error {
	hub := g.addNode(cmp.Or(g.find(e, "label", "name").text, e.get("id"), "segment"))
	g.makeHub(hub)
	for _, endpoint := range e.children {
		if endpoint.kind != "endpoint" {
			continue
		}
		member, err := g.lookUp(endpoint, "node")
		if err != nil {
			return err
		}
		if len(g.links) == topofile.MaxLinks {
			return g.errorf(endpoint, "there are more links than the limit of %d", topofile.MaxLinks)
		}
		g.links = append(g.links, &link{newEnd(member), newEnd(hub)})
	}
	return nil
}

func (g graph) readDirection(e *element, from, to *node) direction {
	d, name := newEnd(from).direction, from.name+"-"+to.name
	for _, metric := range []struct {
		given value
		field *uint32
	}{{g.find(e, "metric", "igpmetric", "cost", "weight"), &d.metric}, {g.find(e, "temetric"), &d.teMetric}} {
		if number, ok := g.number(metric.given, 0, math.MaxUint32); ok {
			*metric.field = uint32(math.Ceil(number))
			if number != math.Ceil(number) {
				g.notes.add("rounded metrics up to whole numbers", name)
			}
		}
	}
	g.parse(g.find(e, "loss"), &d.loss)
	if bits, ok := g.number(g.find(e, "linkspeedraw"), 0, math.MaxFloat32); ok {
		d.rate = units.Rate(bits) * units.Bit
	} else if rate := g.find(e, "rate", "bandwidth", "capacity"); rate.text != "" && d.rate.UnmarshalText([]byte(rate.text)) != nil {
		g.notes.add("left out rates that lack a unit such as Gbit", name)
	}
	d.jitter, _ = g.duration(e, g.options.DelayUnit, "jitter")

	var given bool
	here, knowHere := g.places[from]
	there, knowThere := g.places[to]
	d.delay, given = g.duration(e, g.options.DelayUnit, "delay", "latency")
	switch {
	case given:
	case knowHere && knowThere:
		d.delay = time.Duration(math.Round(here.kilometresTo(there)*microsecondsPerKilometre)) * time.Microsecond
		g.notes.add("derived delays from coordinates, at 5 µs per km of great circle", "")
	default:
		g.notes.add("found neither a delay nor both ends' coordinates for these links, so they add no delay", name)
	}
	return d
}

// microsecondsPerKilometre is the speed of light in fibre.
const microsecondsPerKilometre = 5

// place is in degrees.
type place struct{ latitude, longitude float64 }

// kilometresTo is the haversine formula, with the Earth's mean radius.
func (p place) kilometresTo(q place) float64 {
	const radius, radians = 6371, math.Pi / 180
	north, east := math.Sin((q.latitude-p.latitude)*radians/2), math.Sin((q.longitude-p.longitude)*radians/2)
	h := north*north + math.Cos(p.latitude*radians)*math.Cos(q.latitude*radians)*east*east
	return 2 * radius * math.Asin(math.Sqrt(min(h, 1)))
}
