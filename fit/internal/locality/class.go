package locality

import (
	"math"
	"slices"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/radix"
	"github.com/wlab/wlab/traces"
)

// The lengths of a class's lists at full detail.
const mostCounts, mostKnots, mostSizes = 12, 7, 8

// class is all that is measured of a group of objects.
type class struct {
	counts histogram.Histogram
	// These hold a list of each length, so that nothing is kept of single objects.
	firsts, lives [mostKnots + 1][]float64
	sizes         [mostSizes + 1][]int64
	weight        float64
	stages        []stage

	// newSizes are those of repeated requests that differ from the object's first.
	newSizes thinned
}

func newClasses(t *traces.Trace, groups [][]object) []*class {
	largest := 0
	for _, members := range groups {
		largest = max(largest, len(members))
	}
	classes, values, spare := make([]*class, len(groups)), make([]int64, largest), make([]int64, largest)
	for i, members := range groups {
		classes[i] = newClass(t, members, values[:len(members)], spare)
	}
	return classes
}

// newClass works in values and spare, which have room for each member.
func newClass(t *traces.Trace, members []object, values, spare []int64) *class {
	gather := func(byID []int64) {
		for i := range members {
			values[i] = byID[members[i].id]
		}
	}
	gather(t.Counts())
	c, lives := &class{counts: histogram.Of(values)}, values[:0]
	for i := range members {
		o := &members[i]
		first, last := o.traits[firstPlace]*traitUnits[firstPlace], o.traits[lastPlace]*traitUnits[lastPlace]
		if c.weight += float64(o.weight); values[i] > 1 {
			lives = append(lives, sortable((last-first)/max(1-first, 1e-6)))
		}
	}
	c.lives = allKnots(radix.Sorted(lives, spare))
	for i := range members {
		values[i] = sortable(members[i].traits[firstPlace] * traitUnits[firstPlace])
	}
	if c.firsts = allKnots(radix.Sorted(values, spare)); t.Columns().Has(traces.Size) {
		gather(t.FirstSizes())
		sizes := radix.Sorted(values, spare)
		for length := 1; length <= mostSizes; length++ {
			c.sizes[length] = groupMeans(sizes, length)
		}
	}
	reuses := c.counts.Requests - int64(len(members))
	// A class with the mean share of the requests has the usual number of stages.
	const usualStages, mostStages = 5.5, 32
	stages := min(math.Ceil(usualStages*math.Sqrt(float64(reuses)/float64(t.Len())*mostClasses)), float64(reuses/4+1), mostStages)
	c.stages = make([]stage, min(int64(stages), c.counts.AtRank(1)-1))
	return c
}

// summary describes the class. Detail, up to 1, sets the lengths of its lists.
func (c *class) summary(requests int64, detail float64, index int) model.ObjectClass {
	length := func(most float64) int { return int(math.Ceil(most * detail)) }
	summary := model.ObjectClass{
		Counts: tallyPairs(c.counts, length(mostCounts)),
		First:  c.firsts[1+length(mostKnots-1)],
		Lives:  c.lives[1+length(mostKnots-1)],
		Sizes:  c.sizes[length(mostSizes)],
	}
	var reuses int64
	for i := range c.stages {
		reuses += c.stages[i].reuses
	}
	for i := range c.stages {
		s := &c.stages[i]
		// The weights of all classes sum to 4.
		distances := length(400 * math.Sqrt(c.weight/4*float64(s.reuses)/float64(reuses)))
		summary.Distances = append(summary.Distances, s.sample(min(distances, int(s.reuses+1)/2), dither(index, i)))
		summary.Spans = append(summary.Spans, rounded(float64(s.gaps)/float64(c.counts.Seen())/float64(requests)))
	}
	if c.newSizes.seen > 0 {
		summary.Resized = max(rounded(float64(c.newSizes.seen)/float64(reuses)), 1e-4)
		summary.NewSizes = tallyPairs(histogram.Of(c.newSizes.kept), 1+length(5))
		for i, pair := range summary.NewSizes {
			summary.NewSizes[i][1] = pair[1] / pair[0]
		}
	}
	return summary
}

// dither starts each list elsewhere in its first step, so that rare values,
// which one short list would always miss, are right over all lists.
func dither(class, stage int) float64 {
	_, offset := math.Modf(0.5 + float64(class*17+stage)*math.Phi)
	return offset
}

// tallyPairs lists how often each of some values occurs, and their sum.
// Where that takes more than most pairs, neighbouring values share one.
func tallyPairs(h histogram.Histogram, most int) [][2]int64 {
	for ratio := 1.0; ; ratio = ratio*ratio + 0.02 {
		var pairs [][2]int64
		var limit float64
		for i, value := range h.Counts {
			if float64(value) > limit {
				if pairs, limit = append(pairs, [2]int64{}), float64(value)*ratio; len(pairs) > most {
					break
				}
			}
			pair := &pairs[len(pairs)-1]
			pair[0], pair[1] = pair[0]+int64(h.Objects[i]), pair[1]+int64(h.Objects[i])*value
		}
		if len(pairs) <= most {
			return pairs
		}
	}
}

// sortable turns a share into a whole number of the same order.
func sortable(share float32) int64 { return int64(math.Float32bits(max(share, 0))) }

func allKnots(values []int64) (byLength [mostKnots + 1][]float64) {
	for length := range byLength {
		byLength[length] = knots(values, length)
	}
	return byLength
}

// knots returns evenly spaced quantiles of sortable shares, from the least to the greatest.
func knots(values []int64, most int) []float64 {
	n := min(most, len(values))
	if n == 0 {
		return nil
	}
	quantiles := make([]float64, n)
	for i := range quantiles {
		share := math.Float32frombits(uint32(values[i*(len(values)-1)/max(n-1, 1)]))
		quantiles[i] = rounded(min(float64(share), 1))
	}
	if quantiles[0] == quantiles[n-1] {
		return quantiles[:1]
	}
	return quantiles
}

// groupMeans cuts sorted values into groups of equal number and returns each
// one's mean, which keeps their sum where quantiles would lose the tail.
func groupMeans[T int64 | float64](values []T, most int) []T {
	if len(values) == 0 || values[0] == values[len(values)-1] {
		return slices.Clone(values[:min(len(values), 1)])
	}
	means := make([]T, min(most, len(values)))
	width := float64(len(values)) / float64(len(means))
	for i := range means {
		from, to, total := float64(i)*width, float64(i+1)*width, 0.0
		first, last := int(from), min(int(math.Ceil(to)), len(values))-1
		for j := first; j <= last; j++ {
			if j == first || j == last {
				total += float64(values[j]) * (min(float64(j+1), to) - max(float64(j), from))
			} else {
				total += float64(values[j])
			}
		}
		means[i] = min(max(T(min(total/width, 1<<62)), values[first]), values[last])
	}
	return means
}

func rounded(share float64) float64 { return math.Round(share*1e4) / 1e4 }

// thinned keeps evenly spaced values of a sequence of unknown length.
type thinned struct {
	kept     []int64
	seen     int64
	halvings int
}

func (t *thinned) add(value int64) {
	const most = 1024
	if t.seen++; (t.seen-1)&(1<<t.halvings-1) != 0 {
		return
	}
	if t.kept = append(t.kept, value); len(t.kept) == most {
		for i := range most / 2 {
			t.kept[i] = t.kept[2*i]
		}
		t.kept, t.halvings = t.kept[:most/2], t.halvings+1
	}
}
