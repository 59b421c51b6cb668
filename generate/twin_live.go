package generate

import "github.com/wlab/wlab/internal/memory"

// liveObject is an object between its birth and its last request. It fills one cache line.
type liveObject struct {
	id, class int32
	size      int64
	// The object has this many repeated requests, and follows members that have before.
	reuses, before int64
	leftInStage    int64 // 0 once only the last request is left
	at             int32 // on the stage's cycle
	stage          int16
	requested      bool
	// gapsLeft is what the remaining reuses would take unpaced. They should end
	// at the place due, a life after the birth.
	gapsLeft  float64
	due, life float32
}

// liveObjects grows by pages, and so leaves no garbage.
type liveObjects struct {
	pages  []*[livePageLen]liveObject
	places int32 // that have been used
	// The unused places form a list, through their ids.
	unused, firstUnused int32
}

const livePageLen = 1 << 16

func (l *liveObjects) at(index int32) *liveObject {
	return &l.pages[uint32(index)/livePageLen][uint32(index)%livePageLen]
}

// add returns the index of a place for an object.
func (l *liveObjects) add() (index int32) {
	if l.unused > 0 {
		index = l.firstUnused
		l.unused, l.firstUnused = l.unused-1, l.at(index).id
		return index
	}
	if l.places%livePageLen == 0 {
		l.pages = append(l.pages, (*[livePageLen]liveObject)(memory.Allocate[liveObject](livePageLen)))
	}
	l.places++
	return l.places - 1
}

func (l *liveObjects) remove(index int32) {
	l.at(index).id = l.firstUnused
	l.unused, l.firstUnused = l.unused+1, index
}
