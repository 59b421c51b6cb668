package topology

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

var errNotGraphML = errors.New("not GraphML: it does not start with a <graphml> element")

// graphML is a file being read. Keys may be declared after their use, so the
// elements' data wait until its end.
type graphML struct {
	document
	keys               []graphMLKey
	nodeData, edgeData []graphMLElement
}

type graphMLKey struct {
	ID      string `xml:"id,attr"`
	For     string `xml:"for,attr"`
	Name    string `xml:"attr.name,attr"`
	Default string `xml:"default"`
}

type graphMLElement struct {
	ID     string `xml:"id,attr"`
	Source string `xml:"source,attr"`
	Target string `xml:"target,attr"`
	Data   []struct {
		Key   string `xml:"key,attr"`
		Value string `xml:",chardata"`
	} `xml:"data"`
	Nested *struct{} `xml:"graph"`
}

func decodeGraphML(content string) (*document, error) {
	decoder := xml.NewDecoder(strings.NewReader(content))
	decoder.CharsetReader = declaredCharset
	file, seen := &graphML{}, map[string]int{}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		start, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		if seen[start.Name.Local]++; seen["graphml"] == 0 {
			break
		}
		line, _ := decoder.InputPos()
		if seen["graph"] > 1 {
			return nil, fmt.Errorf("line %d: a second <graph>; a topology file holds one", line)
		}
		if err := file.decodeElement(decoder, &start, line); err != nil {
			return nil, err
		}
	}
	if seen["graphml"] == 0 {
		return nil, errNotGraphML
	}
	return &file.document, errors.Join(file.resolve(file.nodes, file.nodeData, "node"), file.resolve(file.edges, file.edgeData, "edge"))
}

func (f *graphML) decodeElement(decoder *xml.Decoder, start *xml.StartElement, line int) error {
	switch kind := start.Name.Local; kind {
	case "key":
		f.keys = append(f.keys, graphMLKey{})
		return decoder.DecodeElement(&f.keys[len(f.keys)-1], start)
	case "node", "edge":
		var e graphMLElement
		if err := decoder.DecodeElement(&e, start); err != nil {
			return err
		}
		if kind == "node" {
			f.nodeData = append(f.nodeData, e)
			return f.addNode(element{id: e.ID, line: line})
		}
		f.edgeData = append(f.edgeData, e)
		return f.addEdge(element{source: e.Source, target: e.Target, line: line})
	case "hyperedge":
		return fmt.Errorf("line %d: a hyperedge; a link joins two nodes", line)
	case "data":
		return decoder.Skip()
	}
	return nil
}

// resolve turns each element's data, and the keys' defaults, into named values.
func (f *graphML) resolve(elements []element, written []graphMLElement, domain string) error {
	names, defaults := map[string]string{}, map[string]string{}
	for _, k := range f.keys {
		if k.For != domain && k.For != "all" && k.For != "" {
			continue
		}
		if k.Name == "" {
			k.Name = k.ID
		}
		names[k.ID] = strings.ToLower(strings.TrimSpace(k.Name))
		defaults[names[k.ID]] = strings.TrimSpace(k.Default)
	}
	for i := range elements {
		e := &elements[i]
		if written[i].Nested != nil {
			return fmt.Errorf("%v holds a nested graph; flatten it", e)
		}
		e.values = map[string]string{}
		for _, name := range attributes {
			if value := defaults[name]; value != "" {
				e.values[name] = value
			}
		}
		for _, data := range written[i].Data {
			name, declared := names[data.Key]
			if !declared {
				return fmt.Errorf("%v uses the key %s, which no <key for=%q> declares", e, quote(data.Key), domain)
			}
			if value := strings.TrimSpace(data.Value); value != "" {
				e.values[name] = value
			}
		}
	}
	return nil
}

func declaredCharset(label string, input io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(label), "utf") {
		return input, nil // text.Decode has made it UTF-8.
	}
	encoding, err := htmlindex.Get(label)
	if err != nil {
		return nil, errors.New("unknown encoding; save the file as UTF-8")
	}
	return encoding.NewDecoder().Reader(input), nil
}
