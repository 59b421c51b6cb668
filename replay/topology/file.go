package topology

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/wlab/wlab/internal/text"
)

// document is a file of any format, reduced to its nodes, edges and their attributes.
type document struct {
	nodes, edges []element
	warnings     []string
}

// element is a node or an edge.
type element struct {
	id, source, target string
	line               int
	values             map[string]string // by lower-case attribute name
}

func (e *element) String() string {
	if e.source != "" || e.target != "" {
		return fmt.Sprintf("line %d: the edge from %s to %s", e.line, quote(e.source), quote(e.target))
	}
	return fmt.Sprintf("line %d: node %s", e.line, quote(e.id))
}

func (d *document) addNode(e element) error {
	if d.nodes = append(d.nodes, e); len(d.nodes) > maxNodes {
		return fmt.Errorf("line %d: more than %d nodes", e.line, maxNodes)
	}
	return nil
}

func (d *document) addEdge(e element) error {
	if d.edges = append(d.edges, e); len(d.edges) > maxLinks {
		return fmt.Errorf("line %d: more than %d edges", e.line, maxLinks)
	}
	return nil
}

// maxFileSize has room for maxLinks edges, and keeps a log given by mistake out of memory.
const maxFileSize = 256 << 20

func readFile(g *Graph, path string, b backbone) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("topology: %w", err)
	}
	defer file.Close()
	if err := read(g, file, filepath.Base(path), b); err != nil {
		return fmt.Errorf("topology %s: %w", path, err)
	}
	return nil
}

func read(g *Graph, r io.Reader, name string, b backbone) error {
	content, err := io.ReadAll(io.LimitReader(text.Decode(r), maxFileSize+1))
	if err != nil {
		return err
	}
	if len(content) > maxFileSize {
		return fmt.Errorf("the file is larger than %d MiB", maxFileSize>>20)
	}
	doc, err := decode(string(content), strings.ToLower(name))
	if err != nil {
		return err
	}
	if len(doc.nodes) == 0 {
		return errors.New("the graph has no nodes")
	}
	g.Warnings = doc.warnings
	if err := newReader(g).read(doc); err != nil {
		return err
	}
	return g.complete(b)
}

var (
	gmlStart       = regexp.MustCompile(`(?im)(^|\s)graph\s*\[`)
	routerMapStart = regexp.MustCompile(`(?m)^\s*\d+\s.*\(\d+\).*->`)
)

// decode tells the format by the content and, failing that, by the file's name.
func decode(content, name string) (*document, error) {
	extension := filepath.Ext(name)
	if strings.HasPrefix(strings.TrimSpace(content), "<") {
		return decodeGraphML(content)
	}
	content = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content)
	switch {
	case gmlStart.MatchString(content):
		return decodeGML(content)
	case routerMapStart.MatchString(content), extension == ".cch":
		return decodeRouterMap(content)
	case extension == ".gml":
		return nil, errors.New(`not GML: it has no "graph ["`)
	case extension == ".graphml", extension == ".xml":
		return nil, errNotGraphML
	}
	doc, err := decodeLatencies(content)
	if err != nil && extension != ".intra" {
		return nil, fmt.Errorf("not GraphML, GML or a Rocketfuel map; as a list of latencies, %w", err)
	}
	if err == nil && strings.Contains(name, "weights") {
		doc.warnings = append(doc.warnings, "the numbers are routing weights, read here as milliseconds, so response times mean nothing; latencies.intra has the delays")
	}
	return doc, err
}
