package media

import (
	"strconv"
	"strings"
)

// A dirStem is a stem in one folder.
type dirStem struct {
	dir  int32
	stem string
}

// splitJoinedCounters handles ffmpeg's default, which names the segments of
// "stream_1.m3u8" "stream_10.ts", "stream_11.ts" and so on. It leaves "alien-21.ts"
// alone beside "alien-2.m3u8", if there is an "alien-5.ts" too.
func (c *Catalog) splitJoinedCounters() {
	playlists, dirs := map[dirStem]bool{}, make([]bool, len(c.Dirs))
	for _, path := range c.Paths {
		if path.Name < 0 {
			continue
		}
		if n := &c.Names[path.Name]; n.Kind == Manifest && n.Stem != "" && isDigit(n.Stem[len(n.Stem)-1]) {
			playlists[dirStem{path.Dir, n.Stem}], dirs[path.Dir] = true, true
		}
	}
	var joined []int
	margins := map[dirStem]int{}
	for id, path := range c.Paths {
		if path.Name < 0 || !dirs[path.Dir] || c.Names[path.Name].Kind != Segment || c.Names[path.Name].Unnumbered {
			continue
		}
		// A few may lack their playlist, where the log begins.
		const outweighs = 4
		if n := &c.Names[path.Name]; counterStart(n, path.Dir, playlists) > 0 {
			joined = append(joined, id)
			margins[dirStem{path.Dir, n.Stem}]++
		} else {
			margins[dirStem{path.Dir, n.Stem}] -= outweighs
		}
	}
	renamed := map[Name]int32{}
	for _, id := range joined {
		path := &c.Paths[id]
		n := c.Names[path.Name]
		if margins[dirStem{path.Dir, n.Stem}] <= 0 {
			continue
		}
		start := counterStart(&n, path.Dir, playlists)
		n.Stem = n.Text[:start] + Counter
		n.Number, _ = strconv.ParseInt(n.Text[start:digitsEnd(n.Text, start)], 10, 64)
		if _, known := renamed[n]; !known {
			renamed[n], c.Names = int32(len(c.Names)), append(c.Names, n)
		}
		path.Name = renamed[n]
	}
}

// counterStart returns the length of the playlist's stem that the name's last
// digits go on from, or 0. It prefers the longest that leaves no leading zero.
func counterStart(n *Name, dir int32, playlists map[dirStem]bool) (start int) {
	stem := n.Text[:max(strings.LastIndexByte(n.Text, '.'), 0)]
	for cut := len(stem) - 1; cut > 0 && isDigit(stem[cut]) && isDigit(stem[cut-1]); cut-- {
		if playlists[dirStem{dir, stem[:cut]}] {
			if start = cut; stem[cut] != '0' || cut == len(stem)-1 {
				break
			}
		}
	}
	return start
}
