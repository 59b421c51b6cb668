package gbdt

import (
	"math"
	"sync"
)

// Trainer collects examples. The zero value is ready for use.
type Trainer struct {
	rows      []Row
	residuals []float32 // the labels, until training starts
	order     []int32   // of the rows, leaf by leaf
	spare     []int32
	model     *Model
}

// Add takes an example, and returns how many there now are.
func (t *Trainer) Add(row *Row, label float32) int {
	t.rows, t.residuals = append(t.rows, *row), append(t.residuals, label)
	return len(t.rows)
}

// totals are those of the residuals of some rows.
type totals struct{ sum, rows float64 }

func (t totals) minus(other totals) totals { return totals{t.sum - other.sum, t.rows - other.rows} }

// explained is the squared error that predicting their mean removes.
func (t totals) explained() float64 { return t.sum * t.sum / t.rows }

type leaf struct {
	box
	totals
	members   []int32
	histogram *histogram
	// The best split sends the values up to threshold to the left.
	gain      float64
	feature   int
	threshold uint8
}

// histogram does not keep the totals of the value 0, which follow from the others.
type histogram [Features][bins]totals

// workspace is shared, because each of a network's caches may have a Trainer.
type workspace struct {
	histograms [mostLeaves]histogram
	leaves     [trees][mostLeaves]leaf
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Train fits a model to the examples by least squares, and forgets them. There must be
// some. The model replaces the one that Train returned before.
func (t *Trainer) Train() *Model {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	if t.model == nil {
		t.model = new(Model)
	}
	var boxes [trees * mostLeaves]*box
	var mean float64
	for _, label := range t.residuals {
		mean += float64(label) / float64(len(t.rows))
	}
	for i := range t.residuals {
		t.residuals[i] -= float32(mean)
	}
	for tree := range trees {
		leaves := t.grow(w.leaves[tree][:0], &w.histograms)
		for i := range leaves {
			l, number := &leaves[i], tree*mostLeaves+i
			value := float32(learningRate * l.sum / l.rows)
			for _, row := range l.members {
				t.residuals[row] -= value
			}
			if boxes[number], t.model.values[number] = &l.box, value; tree == 0 {
				t.model.values[number] += float32(mean)
			}
		}
	}
	t.model.index(&boxes)
	t.rows, t.residuals = t.rows[:0], t.residuals[:0]
	return t.model
}

// grow splits the leaf that gains most, until the tree is complete or none gains.
func (t *Trainer) grow(leaves []leaf, histograms *[mostLeaves]histogram) []leaf {
	t.order = t.order[:0]
	for row := range int32(len(t.rows)) {
		t.order = append(t.order, row)
	}
	root := leaf{members: t.order, histogram: &histograms[0]}
	for feature := range root.high {
		root.high[feature] = math.MaxUint8
	}
	t.count(&root)
	root.findSplit()
	for leaves = append(leaves, root); len(leaves) < mostLeaves; {
		best := &leaves[0]
		for i := range leaves {
			if leaves[i].gain > best.gain {
				best = &leaves[i]
			}
		}
		if best.gain == 0 {
			break
		}
		leaves = append(leaves, t.split(best, &histograms[len(leaves)]))
	}
	return leaves
}

// split leaves the larger part in l and returns the smaller, which alone is counted.
func (t *Trainer) split(l *leaf, unused *histogram) leaf {
	left, right := l.members[:0], t.spare[:0]
	for _, row := range l.members {
		if t.rows[row].Bins[l.feature] <= l.threshold {
			left = append(left, row)
		} else {
			right = append(right, row)
		}
	}
	t.spare, right = right, append(l.members[len(left):len(left)], right...)
	smaller := leaf{box: l.box, histogram: unused}
	low, high := l, &smaller
	if len(left) < len(right) {
		low, high = high, low
	}
	low.members, high.members = left, right
	low.high[l.feature], high.low[l.feature] = l.threshold, l.threshold+1
	t.count(&smaller)
	l.totals = l.minus(smaller.totals)
	for feature := range l.histogram {
		for value, part := range &unused[feature] {
			l.histogram[feature][value] = l.histogram[feature][value].minus(part)
		}
	}
	l.findSplit()
	smaller.findSplit()
	return smaller
}

func (t *Trainer) count(l *leaf) {
	h := l.histogram
	*h = histogram{}
	for _, member := range l.members {
		row, residual := &t.rows[member], float64(t.residuals[member])
		for feature, value := range row.Bins[:row.Length] {
			h[feature][value].sum += residual
			h[feature][value].rows++
		}
		l.sum += residual
	}
	l.rows = float64(len(l.members))
}

func (l *leaf) findSplit() {
	const leastGain = 1e-9 // above the errors of rounding
	l.gain = 0
	unsplit := l.explained()
	for feature := range l.histogram {
		var right totals
		for value := l.high[feature]; value > l.low[feature] && l.rows-right.rows > leastRowsInLeaf; value-- {
			bin := l.histogram[feature][value]
			if bin.rows == 0 {
				continue
			}
			right = totals{right.sum + bin.sum, right.rows + bin.rows}
			left := l.minus(right)
			if right.rows < leastRowsInLeaf || left.rows < leastRowsInLeaf {
				continue
			}
			if gain := left.explained() + right.explained() - unsplit; gain > l.gain+leastGain {
				l.gain, l.feature, l.threshold = gain, feature, value-1
			}
		}
	}
}
