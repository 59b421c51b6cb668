package disks

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/montanaflynn/stats"

	"github.com/wlab/wlab/internal/minheap"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/traces"
)

// maxBlocks bounds an article, each of whose blocks is simulated on every miss.
const maxBlocks = 1 << 22

// archive is what the disks hold: every article once, and replicas in the rest.
type archive struct {
	Settings
	blocks     []uint32   // by article
	copies     [][]stripe // by article, the original first; never changed in place, as streams read them
	replicated []int32
	layout     *layout
	spare      []int64 // free blocks by disk, without replicas
	spareRoom  int64
}

func newArchive(t *traces.Trace, s Settings, seed uint64) (*archive, error) {
	a := &archive{Settings: s, blocks: make([]uint32, t.Objects()), copies: make([][]stripe, t.Objects())}
	if s.Article == 0 && !t.Columns().Has(traces.Size) {
		s.Article = defaultArticle
	}
	var total int64
	for article, size := range t.FirstSizes() {
		size = cmp.Or(s.Article, size)
		blocks := (size-1)/s.Block + 1
		if blocks > maxBlocks {
			return nil, fmt.Errorf("article %q of %s has more than %s blocks; give a larger block",
				text.Shorten(t.Names(traces.Object).At(int32(article)), 60), units.Bytes(size), units.Count(maxBlocks))
		}
		a.blocks[article] = uint32(blocks)
		total += blocks
	}
	disks := int64(s.Disks)
	blocksEach := (2*total + disks - 1) / disks
	if s.DiskSize > 0 {
		// More than a full copy on each disk is never used.
		blocksEach = min(s.DiskSize/s.Block, 2*total)
	}
	if total > disks*blocksEach {
		return nil, fmt.Errorf("the articles do not fit on the disks: they take %s of %s, and %s of %s hold %s; give more disks, a larger disk-size or a smaller block",
			units.Plural(total, "block"), units.Bytes(s.Block), units.Plural(disks, "disk"), units.Bytes(s.DiskSize), units.Count(disks*blocksEach))
	}
	a.layout = newLayout(s.Disks, blocksEach, seed)
	originals := make([]stripe, t.Objects())
	for article := range originals {
		originals[article], _ = a.layout.place(int32(article), a.blocks[article], nil)
		a.copies[article] = originals[article : article+1 : article+1]
	}
	a.spare, a.spareRoom = slices.Clone(a.layout.free), a.layout.room
	return a, nil
}

// replicate shares the spare room anew and returns the blocks of the replicas
// that were not there before. Cached tells how many of the ranked articles the
// control node's cache can hold.
func (a *archive) replicate(requests *periods.Tally, cached func(ranked []int32) int) (written int64) {
	ranked := slices.Clone(requests.Seen())
	slices.SortFunc(ranked, func(x, y int32) int {
		return cmp.Or(cmp.Compare(requests.Count(y), requests.Count(x)), cmp.Compare(x, y))
	})
	if a.Replicas == Band {
		rank := func(share float64) int { return int(math.Round(share * float64(len(ranked)))) }
		ranked = ranked[rank(a.From):rank(a.To)]
	}
	counts := a.fullReplicas(ranked)
	if a.Replicas == Equation3 {
		popularity := make([]float64, len(ranked))
		for rank, article := range ranked {
			popularity[rank] = float64(requests.Count(article))
		}
		counts = a.sharedReplicas(ranked, a.levels(popularity, cached(ranked)))
	}
	before := make([]int, len(ranked))
	for rank, article := range ranked {
		before[rank] = len(a.copies[article])
	}
	a.dropReplicas()
	for rank, article := range ranked {
		a.addReplicas(article, counts[rank])
		written += int64(max(len(a.copies[article])-before[rank], 0)) * int64(a.blocks[article])
	}
	return written
}

// levels returns the replication level T of Equation 3 for popularities in
// falling order. Only the levels' ratios matter, so counts serve as well as
// probabilities.
func (s Settings) levels(popularity []float64, cached int) []float64 {
	mean, _ := stats.Mean(popularity) // fails only without articles
	deviation, _ := stats.StandardDeviationPopulation(popularity)
	if s.Aim != nil {
		cached = int(*s.Aim * float64(len(popularity)))
	}
	reach := float64(maxShift * deviation)
	peak := min(max(popularity[min(cached, len(popularity)-1)], mean-reach), mean+reach)
	if s.Shift != nil {
		peak = mean + float64(*s.Shift*deviation)
	}
	levels := make([]float64, len(popularity))
	for rank, p := range popularity {
		// The floor is half of the smallest difference that counts can show.
		levels[rank] = 1 / max(math.Abs(peak-p), 0.5)
	}
	return levels
}

// sharedReplicas makes the number of replicas proportional to the level, by
// highest averages, up to one copy a disk.
func (a *archive) sharedReplicas(ranked []int32, levels []float64) []int {
	queue := make(minheap.Heap[float64], len(ranked))
	for rank, level := range levels {
		queue[rank] = minheap.Item[float64]{Key: -level, ID: int32(rank)}
	}
	queue.Init()
	counts := make([]int, len(ranked))
	for room := a.spareRoom; len(queue) > 0 && room > 0; {
		rank := queue[0].ID
		blocks := int64(a.blocks[ranked[rank]])
		if blocks > room || counts[rank] == a.Disks-1 {
			queue.Pop()
			continue
		}
		room -= blocks
		counts[rank]++
		queue.Replace(-levels[rank]/float64(counts[rank]+1), rank)
	}
	return counts
}

// fullReplicas gives one copy a disk to each article in turn, while room lasts.
func (a *archive) fullReplicas(ranked []int32) []int {
	counts, room := make([]int, len(ranked)), a.spareRoom
	for rank, article := range ranked {
		blocks := int64(a.blocks[article])
		counts[rank] = int(min(int64(a.Disks-1), room/blocks))
		room -= int64(counts[rank]) * blocks
	}
	return counts
}

func (a *archive) dropReplicas() {
	for _, article := range a.replicated {
		a.copies[article] = a.copies[article][:1:1]
	}
	a.replicated = a.replicated[:0]
	copy(a.layout.free, a.spare)
	a.layout.room = a.spareRoom
}

func (a *archive) addReplicas(article int32, count int) {
	if count == 0 {
		return
	}
	copies := slices.Grow(a.copies[article], count)
	for range count {
		if replica, ok := a.layout.place(article, a.blocks[article], copies); ok {
			copies = append(copies, replica)
		}
	}
	a.copies[article] = copies
	a.replicated = append(a.replicated, article)
}
