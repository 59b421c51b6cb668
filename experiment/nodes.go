package experiment

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/text"
)

// These bound what aliases can make of a small file.
const (
	mostNodes    = 1_000_000
	deepestMerge = 16
	longestValue = 4096
)

// A parser reads YAML nodes. It keeps the first fault and then reads no more,
// so that its callers check once.
type parser struct {
	file  *file
	nodes int
	err   error
}

func (p *parser) fail(line int, err error) {
	if p.err == nil {
		p.err = p.file.errorAt(line, err)
	}
}

func (p *parser) failf(line int, format string, args ...any) {
	p.fail(line, fmt.Errorf(format, args...))
}

// visit returns the node that n stands for, or an empty one after a fault.
func (p *parser) visit(n *yaml.Node) *yaml.Node {
	if p.nodes++; p.nodes > mostNodes {
		p.failf(n.Line, "the file's aliases expand to too many values")
	}
	if p.err != nil {
		return &yaml.Node{}
	}
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func (p *parser) scalar(n *yaml.Node) value {
	switch n = p.visit(n); {
	case n.Kind == yaml.MappingNode:
		p.failf(n.Line, "want a value, not keys; parameters are written without spaces, as in lru-k:k=2")
	case n.Kind != yaml.ScalarNode:
		p.failf(n.Line, "want one value, not a list")
	case strings.TrimSpace(n.Value) == "":
		p.failf(n.Line, "a value is missing")
	case len(n.Value) > longestValue:
		p.failf(n.Line, "%q is too long", text.Shorten(n.Value, 40))
	}
	return value{strings.TrimSpace(n.Value), n.Line}
}

func (p *parser) boolean(n *yaml.Node) bool {
	v := p.scalar(n)
	p.require("switch", []string{"true", "false"}, v)
	return v.text == "true"
}

// items returns the nodes of a list, or a lone node as a list of one.
func (p *parser) items(n *yaml.Node) []*yaml.Node {
	if n = p.visit(n); n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	if len(n.Content) == 0 {
		p.failf(n.Line, "the list is empty")
	}
	return n.Content
}

func (p *parser) list(n *yaml.Node) []value {
	var values []value
	seen := map[string]bool{}
	for _, item := range p.items(n) {
		v := p.scalar(item)
		if seen[v.text] {
			p.failf(v.line, "%q is listed twice", v.text)
		}
		values, seen[v.text] = append(values, v), true
	}
	return values
}

// pairs returns a mapping's keys and nodes, with those that "<<" merges in.
func (p *parser) pairs(n *yaml.Node, depth int) mapping[*yaml.Node] {
	if n = p.visit(n); n.Kind == yaml.SequenceNode {
		p.failf(n.Line, "want keys with values, not a list: write name: in place of each dash")
		return nil
	}
	if n.Kind != yaml.MappingNode || depth > deepestMerge {
		p.failf(n.Line, "want keys with values, written as key: value")
		return nil
	}
	var own, merged mapping[*yaml.Node]
	lines := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := p.scalar(pair[0])
		if first, seen := lines[key.text]; seen {
			p.failf(key.line, "%s was already given on line %d", key.text, first)
		}
		if lines[key.text] = key.line; key.text != "<<" {
			own = append(own, entry[*yaml.Node]{key, pair[1]})
			continue
		}
		for _, item := range p.items(pair[1]) {
			merged = append(merged, p.pairs(item, depth+1)...)
		}
	}
	merged = slices.DeleteFunc(merged, func(e entry[*yaml.Node]) bool {
		_, overridden := lines[e.key.text]
		lines[e.key.text] = e.key.line
		return overridden
	})
	return append(merged, own...)
}

func readMapping[T any](p *parser, n *yaml.Node, read func(*yaml.Node) T) mapping[T] {
	var m mapping[T]
	for _, e := range p.pairs(n, 0) {
		m = append(m, entry[T]{e.key, read(e.value)})
	}
	return m
}

// fields holds the reader of each key that a mapping may have.
type fields map[string]func(*yaml.Node)

func (p *parser) readFields(n *yaml.Node, known fields) {
	for _, e := range p.pairs(n, 0) {
		if read, ok := known[e.key.text]; ok {
			read(e.value)
		} else {
			p.fail(e.key.line, spec.Unknown("key", text.Shorten(e.key.text, 60), slices.Sorted(maps.Keys(known))))
		}
	}
}

func into[T any](target *T, read func(*yaml.Node) T) func(*yaml.Node) {
	return func(n *yaml.Node) { *target = read(n) }
}

func (p *parser) lists(n *yaml.Node) mapping[[]value] { return readMapping(p, n, p.list) }

func (p *parser) require(kind string, known []string, values ...value) {
	for _, v := range values {
		if !v.IsZero() && !slices.Contains(known, v.text) {
			p.fail(v.line, spec.Unknown(kind, v.text, known))
		}
	}
}
