package network

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// placeSites gives a site the clients of the node that it is mapped to, or that
// bears its name. The other sites are dealt, in order of name, to the servers
// that have clients, first to those that no site has named.
func placeSites(n *Network, names traces.Names) [][]Node {
	clientsAt := make([][]Node, len(n.Graph.Nodes))
	for _, client := range n.clients {
		clientsAt[client] = []Node{client}
		clientsAt[n.local[client]] = append(clientsAt[n.local[client]], client)
	}
	index := n.Graph.Index()
	sites, claimed := make([][]Node, names.Len()), map[Node]bool{}
	var unmatched []int32
	for id := range int32(len(sites)) {
		node := n.nodeOfSite(names.At(id), index)
		if node == None {
			if names.At(id) != "" {
				unmatched = append(unmatched, id)
			}
			continue
		}
		if len(clientsAt[node]) == 0 {
			node = slices.MinFunc(n.clients, func(a, b Node) int { return cmp.Compare(n.Delay(a, node), n.Delay(b, node)) })
		}
		sites[id], claimed[n.local[node]] = clientsAt[node], true
	}
	var servers []Node
	for _, wanted := range []bool{false, true} {
		for _, server := range n.servers {
			if len(clientsAt[server]) > 0 && claimed[server] == wanted {
				servers = append(servers, server)
			}
		}
	}
	slices.SortFunc(unmatched, func(a, b int32) int { return cmp.Compare(names.At(a), names.At(b)) })
	var dealt []string
	for i, id := range unmatched {
		server := servers[i%len(servers)]
		sites[id] = clientsAt[server]
		dealt = append(dealt, fmt.Sprintf("%q at %s", text.Shorten(names.At(id), 40), n.describe(server)))
	}
	// The nodes of a generated graph are no places, so any one will do that a site has to itself.
	if len(dealt) > 0 && (n.RealPlaces || len(claimed) > 0 || len(dealt) > len(servers)) {
		n.Warn("Sites that match no node of the topology were put at arbitrary servers: %s. To map them, give a sites file with lines of site,node.", listSome(dealt))
	}
	return sites
}

// SiteKey returns a site's key in Config.Sites, which is the same however it is capitalised or composed.
func SiteKey(site string) string { return strings.ToLower(norm.NFC.String(site)) }

func (n *Network) nodeOfSite(site string, index *topology.Index) Node {
	if node, mapped := n.Sites[SiteKey(site)]; mapped {
		return node
	}
	if node, found := index.Find(site); found && n.Graph.Nodes[node].Role != topology.Origin {
		return Node(node)
	}
	return None
}

// describe names a node in a message.
func (n *Network) describe(node Node) string {
	own := &n.Graph.Nodes[node]
	return text.Printable(text.Shorten(cmp.Or(own.Label, own.Name), 40))
}

func listSome(items []string) string {
	const shown = 20
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}
