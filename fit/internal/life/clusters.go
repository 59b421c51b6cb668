package life

import (
	"math"
	"slices"
)

// MergeClusters counts requests that come in a cluster as one, as do the retries or
// ranges of a client that the log does not name. Left apart, each cluster would look
// like a short life. It drops the objects that are left with too few requests.
//
// The pause that ends a cluster is twice the shortest that leaves the requests as regular as
// a Poisson process. In a log without clusters nothing changes.
func (l *Log) MergeClusters(leastRequests int64) {
	const clustered, longestPause = 1.15, 1.0 / 256
	if l.coarseTimes() || localVariation(l.Objects) < clustered {
		return
	}
	mergedBy := func(pause float64) (merged []Object) {
		for _, object := range l.Objects {
			merged = append(merged, object.merged(pause))
		}
		return merged
	}
	pause := l.days() * longestPause / 1024
	for pause < l.days()*longestPause && localVariation(mergedBy(pause)) > 1 {
		pause *= 2
	}
	// Merging makes gaps more regular than Poisson's, which hides the last clusters.
	merged := mergedBy(2 * pause)
	kept := 0.0
	for i, object := range merged {
		kept += float64(object.Requests) / float64(l.Objects[i].Requests) / float64(len(merged))
	}
	l.MinRequests = max(int64(kept*float64(l.MinRequests)), leastRequests)
	l.Objects = slices.DeleteFunc(merged, func(o Object) bool { return o.Requests < l.MinRequests })
}

// merged keeps the requests that follow a pause. For many requests in a short life a
// shorter pause will do, so that its peak is not taken for one cluster.
func (o Object) merged(pause float64) Object {
	const many = 50
	n := len(o.Times)
	if n >= many {
		pause = min(pause, (o.Times[n*3/4]-o.Times[n/4])/many)
	}
	times := []float64{o.Times[0]}
	for i, time := range o.Times[1:] {
		if time-o.Times[i] > pause {
			times = append(times, time)
		}
	}
	return Object{Requests: int64(math.Round(float64(o.Requests) * float64(len(times)) / float64(n))), Times: times}
}

// localVariation compares each gap between an object's requests with the next, by the mean of
// 3((a-b)/(a+b))². It is 1 for a Poisson process however its rate drifts, and more for clusters.
func localVariation(objects []Object) float64 {
	// Starting from 1 keeps a few gaps from deciding.
	sum, pairs := 100.0, 100.0
	for _, object := range objects {
		for i, t := 2, object.Times; i < len(t); i++ {
			if a, b := t[i-1]-t[i-2], t[i]-t[i-1]; a+b > 0 {
				sum, pairs = sum+3*(a-b)*(a-b)/((a+b)*(a+b)), pairs+1
			}
		}
	}
	return sum / pairs
}

// coarseTimes reports whether times are rounded so much, as to days, that equal ones say nothing of clusters.
func (l *Log) coarseTimes() bool {
	const enough = 1000
	distinct, requests := map[float64]bool{}, 0
	for _, object := range l.Objects {
		for _, time := range object.Times {
			if distinct[time], requests = true, requests+1; len(distinct) == enough {
				return false
			}
		}
	}
	return len(distinct) < requests/10 || requests == 0
}
