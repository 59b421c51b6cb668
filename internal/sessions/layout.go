package sessions

import (
	"context"
	"hash/crc32"
	"regexp"
	"strings"
	"sync"
	"unsafe"

	"github.com/wlab/wlab/internal/media"
	"github.com/wlab/wlab/internal/memory"
)

// layout is what is known of a log's objects before any viewing is followed.
type layout struct {
	objects   []object
	tracks    []*track
	timelines []*timeline
	titles    []*title
	sessions  int // distinct CMCD session ids
}

type object struct {
	number int64 // of a segment
	track  int32 // negative outside any title
	// token is a hash of the query and the tokens in the path; 0 if there are none.
	token   uint32
	session int32 // from CMCD; 0 if there is none
}

// usage sums the requests for one object. Times are in seconds from the log's start.
type usage struct {
	size, mostSent, furthest    int64
	requests, partial, unplaced uint32
	first, last                 uint32
	client                      int32 // or severalClients
	seen                        bool
}

const severalClients = -1

func (u *usage) add(r *request, seconds uint32) {
	if !u.seen {
		u.seen, u.first, u.client = true, seconds, r.client
	} else if u.client != r.client {
		u.client = severalClients
	}
	u.last, u.size = seconds, max(u.size, r.size, r.offset+r.bytes)
	u.mostSent, u.furthest = max(u.mostSent, r.bytes), max(u.furthest, r.offset+r.bytes)
	// A tenth allows for headers in the bytes.
	if r.offset > 0 || r.bytes > 0 && r.bytes < r.size-r.size/10 {
		u.partial++
	}
	if r.offset == unknownOffset {
		u.unplaced++
	}
}

// A survey holds what is needed only while the layout is learnt.
type survey struct {
	*layout
	*media.Catalog
	log    *Log
	usages []usage
	// claims holds, by folder and name, what was said of them.
	claims map[media.Path]*claims
}

func learnLayout(ctx context.Context, log *Log, pattern *regexp.Regexp) (*layout, error) {
	s := &survey{layout: &layout{objects: memory.Allocate[object](log.Objects)}, log: log, claims: map[media.Path]*claims{}}
	var keys sync.WaitGroup
	if keys.Go(s.readKeys); log.OneCore {
		keys.Wait()
	}
	err := s.sumUsages(ctx)
	if keys.Wait(); err != nil {
		return nil, err
	}
	s.findTracks(s.findTokens(), pattern)
	if pattern != nil {
		s.takeNamedTitles()
	} else if err := s.findTitles(ctx); err != nil {
		return nil, err
	}
	s.findTimelines()
	return s.layout, ctx.Err()
}

func (s *survey) sumUsages(ctx context.Context) error {
	s.usages = memory.Allocate[usage](s.log.Objects)
	block, start := make([]request, blockLen), s.log.start()
	return s.log.blocks(ctx, func() []request { return block }, func(block []request) {
		// Counting first, in a loop without branches, lets the cache misses overlap.
		for i := range block {
			s.usages[block[i].id].requests++
		}
		for i := range block {
			s.usages[block[i].id].add(&block[i], uint32((block[i].time-start)/second))
		}
	})
}

func (s *survey) readKeys() {
	sessions := map[string]int32{}
	s.Catalog = media.Scan(s.log.Objects, s.log.keys(), func(id int32, path media.Path, query string) {
		data, before, after := media.CutCMCD(query)
		o := &s.objects[id]
		if o.token = hash(hash(0, before), after); data == (media.CMCD{}) {
			return
		}
		if s.claims[path] == nil {
			s.claims[path] = new(claims)
		}
		s.claims[path].add(&data)
		if o.session = sessions[data.Session]; o.session == 0 && data.Session != "" {
			s.sessions++
			o.session, sessions[strings.Clone(data.Session)] = int32(s.sessions), int32(s.sessions)
		}
	})
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func hash(sum uint32, text string) uint32 {
	if text == "" {
		return sum
	}
	return crc32.Update(sum, castagnoli, unsafe.Slice(unsafe.StringData(text), len(text)))
}
