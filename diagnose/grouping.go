package diagnose

import (
	"fmt"
	"math"
	"strings"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// grouping divides the classes further for display, so that each large folder,
// host, status and logged lifetime has a row even where one rule covers them.
type grouping struct {
	*diagnosis
	large  map[condition]bool
	groups map[groupKey]*group
	all    []*group
}

// shownTraits are those by which classes are divided.
var shownTraits = [...]trait{host, topFolder, status, statedLifetime}

type groupKey struct {
	class  *class
	values [len(shownTraits)]int32 // or tooRare
}

const tooRare = math.MinInt32

func newGrouping(d *diagnosis) *grouping {
	g := &grouping{diagnosis: d, large: map[condition]bool{}, groups: map[groupKey]*group{}}
	const stride = 7
	requests, all := map[condition]int{}, 0
	for _, s := range d.sample.sites {
		for i := 0; i < len(s.events); i += stride {
			t := d.keys.traitsOf(s.id, &s.entries[s.events[i].entry])
			for _, shown := range shownTraits {
				requests[condition{shown, t[shown]}]++
			}
			all++
		}
	}
	for c, n := range requests {
		g.large[c] = n*100 >= all && (n < all || c.trait == topFolder) && (c.trait != status || c.value != 0)
	}
	return g
}

// of returns the group of each entry of a site.
func (g *grouping) of(s *simulation) []*group {
	groups := make([]*group, len(s.site.entries))
	for id := range groups {
		groups[id] = g.group(s.classes[id], g.keys.traitsOf(s.site.id, &s.site.entries[id]))
	}
	return groups
}

func (g *grouping) group(c *class, t traits) *group {
	exact := groupKey{class: c}
	for i, shown := range shownTraits {
		exact.values[i] = t[shown]
	}
	if known := g.groups[exact]; known != nil {
		known.narrow(&t)
		return known
	}
	key, values := exact, map[trait]int32{}
	for i, shown := range shownTraits {
		if g.large[condition{shown, t[shown]}] {
			values[shown] = t[shown]
		} else {
			key.values[i] = tooRare
		}
	}
	if g.groups[key] == nil {
		for _, condition := range c.conditions {
			values[condition.trait] = condition.value
		}
		g.groups[key] = &group{values: values, common: t, class: c, lifetimes: map[int64]int64{}}
		g.all = append(g.all, g.groups[key])
	}
	g.groups[exact] = g.groups[key]
	g.groups[key].narrow(&t)
	return g.groups[key]
}

// namingTraits tell apart groups that would have the same name.
var namingTraits = [...]trait{secondFolder, extension, thirdFolder}

// narrow notes the traits of another member.
func (g *group) narrow(t *traits) {
	for _, naming := range namingTraits {
		if g.common[naming] != t[naming] {
			g.common[naming] = tooRare
		}
	}
}

// nameGroups gives each group the shortest name that tells it from the others.
func (g *grouping) nameGroups(groups []*group) {
	uses := func() map[string]int {
		counts := map[string]int{}
		for _, group := range groups {
			group.name = g.name(group.values)
			counts[group.name]++
		}
		return counts
	}
	for _, naming := range namingTraits {
		counts := uses()
		for _, group := range groups {
			if counts[group.name] > 1 && group.common[naming] != tooRare {
				group.values[naming] = group.common[naming]
			}
		}
	}
	counts := uses()
	for _, group := range groups {
		if short := strings.Replace(group.name, withoutExtension, "", 1); counts[short] == 0 && !strings.HasPrefix(short, "*") {
			group.name = short
		}
	}
}

const withoutExtension = " without extension"

// name writes the values of some traits as a pattern, such as "/news/*.html at lhr".
func (g *grouping) name(values map[trait]int32) string {
	word := func(t trait) string { return g.keys.words[values[t]] }
	folder := word(topFolder)
	for _, deeper := range []trait{secondFolder, thirdFolder} {
		if word(deeper) != "" {
			folder = word(deeper)
		}
	}
	if last := word(lastFolder); last != "" && last != "/" && !strings.HasSuffix(folder, "/"+last+"/") {
		folder += "*/" + last + "/"
	}
	name := word(host) + folder + "*" + word(extension)
	if object, ok := values[oneObject]; ok {
		name = g.keys.names.At(object)
	} else if value, ok := values[extension]; ok && value == 0 {
		name += withoutExtension
	}
	if value, ok := values[hasQuery]; ok {
		name += []string{" without query", " with query"}[value]
	}
	if band, ok := values[sizeBand]; ok && band == 0 {
		name += " up to " + units.Bytes(smallestBand)
	} else if ok {
		name += fmt.Sprintf(" of %s to %s", units.Bytes(smallestBand<<(band-1)), units.Bytes(smallestBand<<min(band, 44)))
	}
	if values[status] != 0 {
		name += fmt.Sprint(", status ", values[status])
	}
	if site, ok := values[atSite]; ok {
		name += " at " + g.Names(traces.Site).At(site)
	}
	if name == "*" {
		return "(the rest)"
	}
	return name
}
