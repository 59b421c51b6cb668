package stats

import (
	"github.com/wlab/wlab/internal/sessions"
	"github.com/wlab/wlab/traces"
)

// describeSessionRows describes a trace that has a row for each viewing, which is
// taken to begin at its title's start.
func describeSessionRows(t *traces.Trace) *Streaming {
	titles := titlesOfRows(t)
	viewings := func(yield func(sessions.Viewing) bool) {
		cacheable := t.IsCacheable()
		for _, b := range t.Batches() {
			bytes := sent(&b)
			for row, id := range b.Object {
				v := sessions.Viewing{Start: b.Time[row], End: b.Time[row] + b.Duration[row], Title: id, Seconds: float64(b.Duration[row]) / 1e6}
				if bytes != nil {
					v.Bytes = bytes[row]
				}
				if v.Seconds > 0 && titles[id].Seconds > 0 {
					v.Share = min(v.Seconds/titles[id].Seconds, 1)
				} else if b.Size != nil {
					v.Share = min(float64(v.Bytes)/float64(b.Size[row]), 1)
				}
				if cacheable(&b, row) && !yield(v) {
					return
				}
			}
		}
	}
	s, _ := describeViewings(titles, viewings)
	if s.ByteShare = 1; s.Viewings == 0 {
		return nil
	}
	if t.Columns().Has(traces.Size) {
		prefixes, sizes, furthest := newPrefixTally(titles), t.FirstSizes(), make([]float64, len(titles))
		for v := range viewings {
			size, seen := float64(sizes[v.Title]), min(furthest[v.Title], v.Share)
			prefixes.add(sessions.Fetch{Title: v.Title, To: seen, Bytes: seen * size})
			fresh := (v.Share - seen) * size
			prefixes.add(sessions.Fetch{Title: v.Title, From: seen, To: v.Share, Bytes: fresh, New: fresh})
			furthest[v.Title] = max(furthest[v.Title], v.Share)
		}
		s.Prefixes = prefixes.result()
		s.Caveats = append(s.Caveats, "A row for each viewing shows no seeks or renditions: each is taken to play one file from its start.")
	}
	return s
}

// titlesOfRows takes a title's length from its size and the least-squares line of
// its sessions' bytes against their seconds.
func titlesOfRows(t *traces.Trace) []sessions.Title {
	titles, sizes := make([]sessions.Title, t.Objects()), t.FirstSizes()
	products, squares := make([]float64, len(titles)), make([]float64, len(titles))
	for _, b := range t.Batches() {
		bytes := sent(&b)
		for row, id := range b.Object {
			seconds := float64(b.Duration[row]) / 1e6
			if titles[id].Seconds = max(titles[id].Seconds, seconds); bytes != nil && bytes[row] > 0 {
				products[id], squares[id] = products[id]+seconds*float64(bytes[row]), squares[id]+seconds*seconds
			}
		}
	}
	for id := range titles {
		title := &titles[id]
		title.Name, title.Whole = t.Names(traces.Object).At(int32(id)), t.Columns().Has(traces.Size)
		if title.Whole && products[id] > 0 {
			title.Seconds = max(title.Seconds, float64(sizes[id])*squares[id]/products[id])
		}
	}
	return titles
}
