package disks

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wlab/wlab/internal/minheap"
	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/traces"
)

var habit = periods.Habit{Time: 24 * time.Hour}

// Room describes the control node's cache, which Equation 3 aims just below.
type Room struct {
	Capacity int64
	Sizes    []int64 // by article; nil when the capacity counts articles
}

// holds returns how many of the articles fit, taken in order.
func (r Room) holds(articles []int32) int {
	if r.Sizes == nil {
		return int(min(r.Capacity, int64(len(articles))))
	}
	for i, article := range articles {
		if r.Capacity -= r.Sizes[article]; r.Capacity < 0 {
			return i
		}
	}
	return len(articles)
}

// Server is the control node's admission and the storage node behind it.
type Server struct {
	archive  *archive
	array    *array
	cache    Room
	clock    periods.Clock
	requests periods.Tally
	learning bool

	admit    int
	users    int // 0 when requests come at the trace's times
	arrivals *arrivals
	playing  minheap.Heap[int64] // the time at which each user is done
	random   *rand.Rand

	measuring bool
	totals    totals
}

// totals counts blocks, but for blocked and peakUsers.
type totals struct {
	requested, missed, played, prefetched, replicated int64
	blocked                                           int64
	peakUsers                                         int
}

// New lays out the articles of t. It fails if they do not fit.
func New(t *traces.Trace, s Settings, cache Room, seed uint64) (*Server, error) {
	clock, err := periods.NewClock(t, "period", s.Period, habit)
	if err != nil {
		return nil, err
	}
	archive, err := newArchive(t, s, seed)
	if err != nil {
		return nil, err
	}
	server := &Server{
		archive: archive, array: newArray(s), cache: cache, clock: clock, requests: periods.NewTally(t.Objects()),
		learning: s.Replicas != NoReplicas, admit: s.Admit, users: s.Users, random: rand.New(rand.NewPCG(seed, 0)),
	}
	server.arrivals = newArrivals(t, server.random)
	sustained := int(min(max(s.sustained(), 1), maxUsers))
	if server.admit == 0 {
		server.admit = sustained
	}
	if server.users == 0 && !t.Columns().Has(traces.Time) {
		server.users = sustained
	}
	server.seatUsers()
	if server.learning && s.Oracle {
		for article, count := range t.Counts() {
			server.requests.Add(int32(article), count)
		}
	}
	return server, nil
}

// seatUsers spreads the users' first requests over the length of an article, so
// that they do not all ask for their blocks at the same instant.
func (s *Server) seatUsers() {
	for range s.users {
		s.playing.Push(s.random.Int64N(s.length(0)), 0)
	}
}

func (s *Server) length(article int32) int64 {
	return int64(s.archive.blocks[article]) * s.array.playTime
}

// StartMeasuring makes the requests from now on count.
func (s *Server) StartMeasuring() { s.measuring, s.totals = true, totals{} }

// Prefetch charges the disks for loading an article into the cache.
func (s *Server) Prefetch(article int32) { s.totals.prefetched += int64(s.archive.blocks[article]) }

// Request plays an article, from the cache or else from the disks, and reports
// whether it was admitted.
func (s *Server) Request(ctx context.Context, article int32, time int64, cached bool) (admitted bool, err error) {
	if s.learning {
		s.learn(article, time)
	}
	now := s.arrival(time)
	if err := s.array.run(ctx, now); err != nil {
		return false, err
	}
	admitted = cached || s.array.count < s.admit
	blocks := s.archive.blocks[article]
	s.totals.requested += int64(blocks)
	if admitted {
		s.totals.played += int64(blocks)
	} else {
		s.totals.blocked++
	}
	if !cached {
		s.totals.missed += int64(blocks)
		if admitted {
			s.array.start(stream{due: now, copies: s.archive.copies[article], blocks: blocks, measured: s.measuring})
		}
	}
	s.occupyUser(now, now+s.length(article), admitted)
	return admitted, nil
}

func (s *Server) arrival(time int64) int64 {
	if s.users > 0 {
		return s.playing[0].Key
	}
	return s.arrivals.next(time)
}

func (s *Server) learn(article int32, time int64) {
	if s.archive.Oracle || s.clock.Advance(time) > 0 {
		s.totals.replicated += s.archive.replicate(&s.requests, s.cache.holds)
		s.requests.Reset()
		s.learning = !s.archive.Oracle
	}
	s.requests.Add(article, 1)
}

// occupyUser keeps track of who is playing. One of a fixed number of users who
// is turned away waits as long as the article would have played.
func (s *Server) occupyUser(now, end int64, admitted bool) {
	if s.users > 0 {
		// A brief pause keeps users from holding one place in the disks' rhythm for ever.
		pause := s.random.Int64N(min(s.array.playTime, (end-now)/100) + 1)
		s.playing.Replace(end+pause, 0)
	} else if admitted {
		for len(s.playing) > 0 && s.playing[0].Key <= now {
			s.playing.Pop()
		}
		s.playing.Push(end, 0)
	}
	s.totals.peakUsers = max(s.totals.peakUsers, len(s.playing))
}

// Report is what became of the measured requests.
type Report struct {
	// Users is how many the disks' bandwidth supports at once, given the share of
	// blocks that the cache served. UsersWithOverhead also charges the disks for
	// each prefetched article.
	Users, UsersWithOverhead float64
	UsersWithoutCache        float64
	PeakUsers                int
	Blocked                  int64
	// Blocks is all that admitted requests played, from the cache or the disks.
	Blocks, LateBlocks int64
	FailedRequests     int64 // those with a late block
	Disks              []Disk
	ReplicaBytes       float64
}

// Finish plays the remaining streams to their end.
func (s *Server) Finish(ctx context.Context) (Report, error) {
	if err := s.array.run(ctx, math.MaxInt64); err != nil {
		return Report{}, err
	}
	t := s.totals
	// Without a single miss the disks set no limit; one block keeps the figure finite.
	users := func(read int64) float64 { return s.archive.sustained() * float64(t.requested) / float64(max(read, 1)) }
	report := Report{
		Users: users(t.missed), UsersWithOverhead: users(t.missed + t.prefetched), UsersWithoutCache: s.archive.sustained(),
		PeakUsers: t.peakUsers, Blocked: t.blocked, Blocks: t.played, FailedRequests: s.array.failedStreams, Disks: s.array.disks,
		ReplicaBytes: float64(t.replicated) * float64(s.archive.Block),
	}
	for _, disk := range report.Disks {
		report.LateBlocks += disk.Late
	}
	return report, nil
}
