package generate

import "github.com/wlab/wlab/internal/branchless"

// An eventQueue is a binary heap of events, earliest first. Unlike container/heap
// it makes no indirect call, which matters as it runs once a request.
type eventQueue []event

type event struct {
	when float64
	who  int32
}

func (q *eventQueue) add(next event) {
	*q = append(*q, next)
	heap, i := *q, len(*q)-1
	for ; i > 0 && heap[(i-1)/2].when > next.when; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = next
}

// replaceFirst removes the earliest event and adds another.
func (q eventQueue) replaceFirst(next event) {
	i := 0
	for child := 1; child < len(q); child = 2*i + 1 {
		if child+1 < len(q) {
			child += branchless.OneIf(q[child+1].when < q[child].when)
		}
		if q[child].when >= next.when {
			break
		}
		q[i], i = q[child], child
	}
	q[i] = next
}

func (q *eventQueue) removeFirst() {
	last := (*q)[len(*q)-1]
	if *q = (*q)[:len(*q)-1]; len(*q) > 0 {
		q.replaceFirst(last)
	}
}
