package topology

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/wlab/wlab/internal/spec"
)

// Index finds a graph's nodes by what people call them.
type Index struct {
	exact, folded map[string]int
	names         []string
}

// Index returns an index of the nodes as they are now.
func (g *Graph) Index() *Index {
	index := &Index{exact: map[string]int{}, folded: map[string]int{}}
	add := func(name string, node int) {
		if _, taken := index.exact[name]; !taken && name != "" {
			index.exact[name], index.names = node, append(index.names, name)
		}
		if _, taken := index.folded[fold(name)]; !taken && fold(name) != "" {
			index.folded[fold(name)] = node
		}
	}
	for i, node := range g.Nodes {
		add(node.Name, i)
	}
	for i, node := range g.Nodes {
		add(node.Label, i)
	}
	return index
}

// Find returns the index in Graph.Nodes of the first node with that name, or else
// that label. Failing both, it disregards case, spaces, hyphens and underscores.
func (x *Index) Find(name string) (int, bool) {
	if node, found := x.exact[name]; found {
		return node, true
	}
	node, found := x.folded[fold(name)]
	return node, found
}

// Unknown returns the error for a name that Find does not find.
func (x *Index) Unknown(name string) error { return spec.Unknown("node", name, x.names) }

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '-' || r == '_' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFC.String(name))
}
