package diagnose

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/traces"
)

// trackers are query parameters that are known to say who asked, not what for.
var trackers = query.Names(strings.Fields(`utm_* fbclid gclid gbraid wbraid dclid msclkid yclid twclid ttclid igshid
	mc_cid mc_eid _ga _gl _hsenc _hsmi mkt_tok CMCD`))

// selectors commonly choose the content, even where its size stays the same.
var selectors = strings.Fields(`id v ver version rev hash p page q query s search lang locale w h width height size
	format type file name path url n index seq segment start end offset range bitrate quality`)

// variant is an object whose path is also requested under another query string.
type variant struct {
	path      string
	values    map[string]string // by parameter; a family such as utm_* is one
	size      int64
	late, hit bool // its first request was in the log's second half; it was a hit
}

// parameterUse compares the variants that differ in a parameter.
type parameterUse struct {
	pairs, sameSize int
	late, lateHits  int // first requested in the log's second half
	paths           map[string]bool
	optional        bool // a path was also requested without it
}

// surveyParameters returns the query parameters on which the content does not
// seem to depend, and the sets of parameters that the cache may be ignoring already.
func (s *source) surveyParameters() (idle query.Names, ignorable []query.Names) {
	variants := s.variants()
	needed := map[string]bool{}
	background, anyIgnored := s.strayHits(), false
	for _, use := range compareVariants(variants, needed) {
		anyIgnored = anyIgnored || use.seemsIgnored(background)
	}
	for _, name := range selectors {
		needed[name] = true
	}
	uses := compareVariants(variants, needed)
	// A parameter that changes the size taints those that vary along with it, so
	// the worst is set aside first.
	const mostRounds = 12
	for round := 0; len(uses) > 0 && round < mostRounds; round++ {
		worst := slices.MinFunc(slices.Sorted(maps.Keys(uses)), func(a, b string) int { return cmp.Compare(uses[a].margin(a), uses[b].margin(b)) })
		if uses[worst].margin(worst) >= 0 {
			break
		}
		needed[worst] = true
		uses = compareVariants(variants, needed)
	}
	const fewestPaths = 3
	var hitting query.Names
	sizesTell := s.sizesVary()
	for _, name := range slices.Sorted(maps.Keys(uses)) {
		use := uses[name]
		evident := sizesTell && use.pairs >= fewestPairs && (use.optional || len(use.paths) >= fewestPaths)
		if use.margin(name) >= 0 && (evident || slices.Contains(trackers, name)) {
			if idle = append(idle, name); use.seemsIgnored(background) {
				hitting = append(hitting, name)
			}
		}
	}
	if hitting != nil {
		ignorable = append(ignorable, hitting)
	}
	if anyIgnored {
		ignorable = append(ignorable, query.Names{"*"})
	}
	return idle, ignorable
}

const fewestPairs = 10

// seemsIgnored reports whether new variants hit far more often than other new objects.
func (u *parameterUse) seemsIgnored(background float64) bool {
	return u.lateHits >= fewestPairs && float64(u.lateHits)/float64(u.late) > min(2*background+0.02, (1+background)/2)
}

// strayHits returns how often an object without a query hit at its first request,
// in the log's second half.
func (s *source) strayHits() float64 {
	var hits, all int64
	for id := s.earlyObjects; id < len(s.firstHit); id++ {
		if !s.keys.objects[id].hasQuery {
			hits, all = hits+count(s.firstHit[id]), all+1
		}
	}
	return share(hits, all)
}

// margin is by how much the share of pairs with equal sizes passes the bar.
func (u *parameterUse) margin(name string) float64 {
	bar := 0.95
	if slices.Contains(trackers, name) {
		bar = 0.5 // Pages change between two requests.
	}
	return float64(u.sameSize)/float64(u.pairs) - bar
}

// sizesVary reports whether equal sizes are rare enough to suggest equal content.
func (s *source) sizesVary() bool {
	if !s.Columns().Has(traces.Size) {
		return false
	}
	sizes := s.FirstSizes()
	var equal int
	for id := 1; id < len(sizes); id++ {
		equal += int(count(sizes[id] == sizes[id-1]))
	}
	return equal*2 < len(sizes)
}

// variants returns those of a sample of the paths, in order of first request.
func (s *source) variants() (variants []variant) {
	const most, mostOfAPath = 20_000, 200
	var queried int
	for _, object := range s.keys.objects {
		queried += int(count(object.hasQuery))
	}
	limit := uint32(min(most/float64(max(queried, 1)), 1) * math.MaxUint32)
	taken := map[uint32]int{}
	for _, object := range s.keys.objects {
		if object.hasQuery && object.pathHash <= limit {
			taken[object.pathHash] = 0
		}
	}
	for id, object := range s.keys.objects {
		if object.pathHash > limit {
			continue
		}
		if n, ok := taken[object.pathHash]; ok && n < mostOfAPath {
			taken[object.pathHash]++
			path, parameters, _ := strings.Cut(s.keys.names.At(int32(id)), "?")
			variants = append(variants, variant{path: path, values: parseParameters(parameters), size: s.FirstSizes()[id],
				late: id >= s.earlyObjects, hit: s.firstHit[id]})
		}
	}
	return variants
}

func parseParameters(parameters string) map[string]string {
	values := map[string]string{}
	for parameter := range strings.SplitSeq(parameters, "&") {
		name, _, _ := strings.Cut(parameter, "=")
		if strings.HasPrefix(name, "utm_") {
			name = "utm_*"
		} else if strings.ContainsAny(name, "*,") {
			name = ""
		}
		if parameter != "" {
			values[name] += parameter + "&"
		}
	}
	return values
}

// compareVariants compares each variant with the last one that has the same path
// and the same values of the needed parameters. One without a usable name is needed.
func compareVariants(variants []variant, needed map[string]bool) map[string]*parameterUse {
	uses, last := map[string]*parameterUse{}, map[string]*variant{}
	for i := range variants {
		v, parts := &variants[i], []string{}
		for name, value := range v.values {
			if name == "" || needed[name] || needed[strings.ToLower(name)] {
				parts = append(parts, value)
			}
		}
		slices.Sort(parts)
		group := v.path + "?" + strings.Join(parts, "")
		before := last[group]
		if last[group] = v; before == nil {
			continue
		}
		note := func(name string, optional bool) {
			if uses[name] == nil {
				uses[name] = &parameterUse{paths: map[string]bool{}}
			}
			use := uses[name]
			use.pairs++
			use.sameSize += int(count(v.size == before.size))
			use.late += int(count(v.late))
			use.lateHits += int(count(v.late && v.hit))
			use.paths[v.path], use.optional = true, use.optional || optional
		}
		for name, value := range v.values {
			if before.values[name] != value {
				note(name, before.values[name] == "")
			}
		}
		for name := range before.values {
			if v.values[name] == "" {
				note(name, true)
			}
		}
	}
	return uses
}
