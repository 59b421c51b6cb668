package replay

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/topology"
)

// readSites reads lines of a site and its node.
func readSites(path string, g *topology.Graph) (map[string]network.Node, error) {
	sites := map[string]network.Node{}
	return sites, readNodeMap(path, "site", g, func(site string, node network.Node) error {
		if g.Nodes[node].Role == topology.Origin {
			return fmt.Errorf("%q is an origin, where no request starts", g.Nodes[node].Name)
		}
		if other, listed := sites[network.SiteKey(site)]; listed && other != node {
			return fmt.Errorf("%q has two nodes", text.Shorten(site, 60))
		}
		sites[network.SiteKey(site)] = node
		return nil
	})
}

// readAssignment reads lines of an object and its cache, its origin, or both.
func readAssignment(path string, g *topology.Graph) (map[string]network.Assigned, error) {
	objects := map[string]network.Assigned{}
	return objects, readNodeMap(path, "object", g, func(object string, node network.Node) error {
		assigned, listed := objects[object]
		if !listed {
			assigned = network.Assigned{Origin: network.None, Cache: network.None}
		}
		slot, kind := &assigned.Cache, "caches"
		if own := g.Nodes[node]; own.Role == topology.Origin {
			slot, kind = &assigned.Origin, "origins"
		} else if !own.Cache {
			return fmt.Errorf("%q is neither a cache nor an origin", own.Name)
		}
		if *slot != network.None && *slot != node {
			return fmt.Errorf("%q has two %s", text.Shorten(object, 60), kind)
		}
		*slot = node
		objects[object] = assigned
		return nil
	})
}

// nodeHeaders are the columns of a header that hold nodes.
var nodeHeaders = []string{"node", "cache", "origin", "server", "router"}

// readNodeMap reads a table of keys and their nodes. Without a header that names
// the key, that is the first column and the others are nodes.
func readNodeMap(path, key string, g *topology.Graph, add func(key string, node network.Node) error) error {
	table, err := openTable(path)
	if err != nil {
		return err
	}
	index, keyColumn, pairs := g.Index(), 0, 0
	var header []string
	for {
		cells, err := table.Read()
		if errors.Is(err, io.EOF) && pairs == 0 {
			return fmt.Errorf("it has no lines of the form %s,node", key)
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if strings.Join(cells, "") == "" {
			continue
		}
		if at := slices.IndexFunc(cells, func(cell string) bool { return strings.EqualFold(cell, key) }); at >= 0 && header == nil && pairs == 0 {
			header, keyColumn = cells, at
			continue
		}
		line, _ := table.FieldPos(0)
		names := nodeCells(cells, header, keyColumn)
		if len(names) == 0 || keyColumn >= len(cells) || cells[keyColumn] == "" {
			return fmt.Errorf("line %d: want %s,node or a header that names the columns %s and node", line, key, key)
		}
		for _, name := range names {
			node, found := index.Find(name)
			if !found {
				return fmt.Errorf("line %d: %w", line, index.Unknown(text.Shorten(name, 60)))
			}
			if err := add(cells[keyColumn], network.Node(node)); err != nil {
				return fmt.Errorf("line %d: %w", line, err)
			}
			pairs++
		}
	}
}

func nodeCells(cells, header []string, keyColumn int) (names []string) {
	for i, cell := range cells {
		isNode := header == nil || len(header) == 2 || i < len(header) && slices.Contains(nodeHeaders, strings.ToLower(header[i]))
		if isNode && i != keyColumn && cell != "" {
			names = append(names, cell)
		}
	}
	return names
}

// openTable reads a file whose cells are apart by tabs, commas, semicolons or
// spaces: the first of those that its first line has.
func openTable(path string) (*csv.Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the file
	}
	defer file.Close()
	data, err := io.ReadAll(text.Decode(file))
	if err != nil {
		return nil, err
	}
	content := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
	if err := text.CheckUTF8(content); err != nil {
		return nil, err
	}
	table := csv.NewReader(strings.NewReader(content))
	table.Comment, table.FieldsPerRecord = '#', -1
	for line := range strings.Lines(content) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if at := slices.IndexFunc(separators, func(r rune) bool { return strings.ContainsRune(line, r) }); at >= 0 {
			table.Comma = separators[at]
		}
		break
	}
	return table, nil
}

var separators = []rune{'\t', ',', ';', ' '}
