package topology

import (
	"fmt"
	"iter"
	"regexp"
	"strings"

	"github.com/wlab/wlab/internal/text"
)

// Rocketfuel (Spring, Mahajan and Wetherall, "Measuring ISP Topologies with
// Rocketfuel", 2002) published maps of routers, and lists of their latencies.

// rocketfuelMap gathers a document from files that list each link from both ends.
type rocketfuelMap struct {
	document
	nodes map[string]bool
	links map[[2]string]int // indices into edges
}

func newRocketfuelMap() *rocketfuelMap {
	return &rocketfuelMap{nodes: map[string]bool{}, links: map[[2]string]int{}}
}

// router adds a node, labelled with the city of a location such as "New+York,+NY".
func (m *rocketfuelMap) router(id, location string, line int) error {
	city, _, _ := strings.Cut(strings.Trim(location, "?"), ",")
	m.nodes[id] = true
	return m.addNode(element{id: id, line: line, values: map[string]string{"label": strings.ReplaceAll(city, "+", " ")}})
}

// link returns the attributes of the one edge between two routers.
func (m *rocketfuelMap) link(from, to string, line int) (map[string]string, error) {
	ends := [2]string{min(from, to), max(from, to)}
	if _, known := m.links[ends]; !known {
		m.links[ends] = len(m.edges)
		if err := m.addEdge(element{source: from, target: to, line: line, values: map[string]string{}}); err != nil {
			return nil, err
		}
	}
	return m.edges[m.links[ends]].values, nil
}

// contentLines yields the number and text of each line that is not blank or a comment.
func contentLines(content string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(content) {
			number++
			if line = strings.TrimSpace(line); line != "" && line[0] != '#' && !yield(number, line) {
				return
			}
		}
	}
}

var (
	// uid @location [+] [bb] (neighbours) [&external] -> <uid> ... {-uid} ... =name rN
	routerLine   = regexp.MustCompile(`^(\d+)\s+(?:@(\S*))?.*?->((?:\s*(?:<\d+>|\{-?\d+\}))*)\s*=\S*\s+r\d+$`)
	externalLine = regexp.MustCompile(`^-\d+\s+=`)
	neighbour    = regexp.MustCompile(`<(\d+)>`)
)

// decodeRouterMap reads a .cch file. It leaves out the routers of other networks.
func decodeRouterMap(content string) (*document, error) {
	if err := text.CheckUTF8(content); err != nil {
		return nil, err
	}
	m := newRocketfuelMap()
	for number, line := range contentLines(content) {
		if externalLine.MatchString(line) {
			continue
		}
		match := routerLine.FindStringSubmatch(line)
		if match == nil {
			return nil, fmt.Errorf(`line %d: %s is not a router, as in "7 @Paris,+France + bb (2) -> <8> <9> =name r0"`, number, quote(line))
		}
		if err := m.router(match[1], match[2], number); err != nil {
			return nil, err
		}
		for _, other := range neighbour.FindAllStringSubmatch(match[3], -1) {
			if _, err := m.link(match[1], other[1], number); err != nil {
				return nil, err
			}
		}
	}
	return &m.document, nil
}

// decodeLatencies reads lines of two routers and the milliseconds between them.
// A router's name is its location and a number. Of a link's two directions, the
// faster counts.
func decodeLatencies(content string) (*document, error) {
	if err := text.CheckUTF8(content); err != nil {
		return nil, err
	}
	m := newRocketfuelMap()
	for number, line := range contentLines(content) {
		fields := strings.Fields(line)
		delay, ok := parseDelay(fields[len(fields)-1])
		if len(fields) != 3 || !ok {
			return nil, fmt.Errorf(`line %d: %s is not two routers and a delay in milliseconds, as in "Paris1 Lyon2 3"`, number, quote(line))
		}
		for _, name := range fields[:2] {
			if m.nodes[name] {
				continue
			}
			if err := m.router(name, strings.TrimRight(name, "0123456789"), number); err != nil {
				return nil, err
			}
		}
		values, err := m.link(fields[0], fields[1], number)
		if err != nil {
			return nil, err
		}
		if other, given := parseDelay(values["delay"]); !given || delay < other {
			values["delay"] = fields[2]
		}
	}
	return &m.document, nil
}
