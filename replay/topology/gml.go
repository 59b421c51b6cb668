package topology

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// GML (Himsolt, "GML: A portable Graph File Format") is a list of keys, each
// followed by a number, a quoted string or a further list in brackets.

type gmlScanner struct {
	rest string
	line int
}

func decodeGML(content string) (*document, error) {
	if !utf8.ValidString(content) {
		content, _ = charmap.ISO8859_1.NewDecoder().String(content) // GML's own encoding, in which any byte is valid
	}
	s, doc, graphs := &gmlScanner{rest: content, line: 1}, &document{}, 0
	err := s.list(0, func(key string, line int) (bool, error) {
		if key != "graph" {
			return false, nil
		}
		if graphs++; graphs > 1 {
			return true, fmt.Errorf("line %d: a second graph; a topology file holds one", line)
		}
		return true, s.graph(doc, line)
	}, nil)
	nameByLabel(doc)
	return doc, err
}

func (s *gmlScanner) graph(doc *document, opened int) error {
	return s.list(opened, func(key string, line int) (bool, error) {
		if key != "node" && key != "edge" {
			return false, nil
		}
		e := element{line: line, values: map[string]string{}}
		if err := s.list(line, nil, e.values); err != nil {
			return true, err
		}
		if key == "node" {
			e.id = e.values["id"]
			return true, doc.addNode(e)
		}
		if e.source, e.target = e.values["source"], e.values["target"]; e.source == "" || e.target == "" {
			return true, fmt.Errorf("line %d: an edge needs a source and a target", line)
		}
		return true, doc.addEdge(e)
	}, nil)
}

// list reads to the end of the list that was opened on a line; 0 is the whole
// file. Its plain values go to values. An inner list is offered to nested, and
// skipped unless that reads it. Either may be nil.
func (s *gmlScanner) list(opened int, nested func(key string, line int) (bool, error), values map[string]string) error {
	for skipping := 0; ; {
		key, err := s.next()
		switch {
		case err != nil:
			return err
		case key == "" && opened == 0 && skipping == 0:
			return nil
		case key == "":
			return fmt.Errorf(`line %d: the file ends before a "]"`, s.line)
		case key == "]" && skipping > 0:
			skipping--
			continue
		case key == "]" && opened > 0:
			return nil
		case strings.ContainsAny(key[:1], `[]"+-.0123456789`):
			return fmt.Errorf("line %d: %s where a key should be", s.line, quote(key))
		}
		key, line := strings.ToLower(key), s.line
		value, err := s.next()
		switch {
		case err != nil:
			return err
		case value == "" || value == "]":
			return fmt.Errorf("line %d: %s has no value", line, quote(key))
		case value == "[":
			taken := false
			if nested != nil && skipping == 0 {
				if taken, err = nested(key, line); err != nil {
					return err
				}
			}
			if !taken {
				skipping++
			}
		case values != nil && skipping == 0:
			if value = strings.TrimSpace(html.UnescapeString(strings.Trim(value, `"`))); value != "" {
				values[key] = value
			}
		}
	}
}

// next returns a word, a bracket or a string with its quotes; "" at the end.
func (s *gmlScanner) next() (string, error) {
	const space = " \t\n\f\v"
	for {
		s.take(len(s.rest) - len(strings.TrimLeft(s.rest, space)))
		if !strings.HasPrefix(s.rest, "#") {
			break
		}
		comment, _, _ := strings.Cut(s.rest, "\n")
		s.take(len(comment))
	}
	if strings.HasPrefix(s.rest, `"`) {
		length := strings.IndexByte(s.rest[1:], '"')
		if length < 0 {
			return "", fmt.Errorf("line %d: a string has no closing quote", s.line)
		}
		return s.take(length + 2), nil
	}
	length := strings.IndexAny(s.rest, space+`[]"`)
	if length < 0 {
		return s.take(len(s.rest)), nil
	}
	return s.take(max(length, 1)), nil
}

func (s *gmlScanner) take(length int) string {
	taken := s.rest[:length]
	s.rest, s.line = s.rest[length:], s.line+strings.Count(taken, "\n")
	return taken
}

// nameByLabel makes labels the nodes' names in a file with roles. GML's ids are
// numbers, so such a file keeps the names that a trace's clients use in labels.
func nameByLabel(doc *document) {
	if !slices.ContainsFunc(doc.nodes, func(e element) bool { return e.values["role"] != "" }) {
		return
	}
	labels, taken := map[string]string{}, map[string]bool{"": true}
	for _, e := range doc.nodes {
		label := e.values["label"]
		if taken[label] || e.id == "" || labels[e.id] != "" {
			return
		}
		labels[e.id], taken[label] = label, true
	}
	if slices.ContainsFunc(doc.edges, func(e element) bool { return labels[e.source] == "" || labels[e.target] == "" }) {
		return
	}
	for i, e := range doc.nodes {
		doc.nodes[i].id = labels[e.id]
	}
	for i, e := range doc.edges {
		doc.edges[i].source, doc.edges[i].target = labels[e.source], labels[e.target]
	}
}
