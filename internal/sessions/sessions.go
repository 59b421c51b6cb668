// Package sessions finds the viewings in a log of HLS, DASH and range requests.
//
// It first learns the log's structure: which folders are tokens, which
// renditions make a title, and where each segment lies in it. One pass in time
// order then follows runs of consecutive requests, and joins each client's runs
// into viewings. The pace of the runs gives the length of a segment, which is
// known only at the end, so finished viewings wait in a temporary file.
package sessions

import (
	"context"
	"regexp"
	"slices"

	"github.com/wlab/wlab/internal/media"
	"github.com/wlab/wlab/internal/spill"
)

// Viewing is one viewer's stay with one title.
type Viewing struct {
	Start, End          int64 // microseconds
	Title, Client, Site int32
	Bytes               int64
	// Seconds is the time played; 0 when the log does not show it.
	Seconds float64
	// Share is the part of the title played, at most 1.
	Share float64
}

// Title is a film, an episode or a live channel, in all its renditions.
type Title struct {
	Name string
	Live bool
	// Seconds is the length up to the furthest point fetched; 0 when unknown.
	Seconds float64
	// Whole says that this point is known to be the title's end.
	Whole bool
	// SegmentSeconds is 0 for a title that is read in ranges.
	SegmentSeconds float64
	// Borrowed says that the lengths rest on the pace of other titles.
	Borrowed bool
}

// Found holds the viewings of a log. It must be closed.
type Found struct {
	Titles []Title
	// Requests counts the requests that belong to a viewing.
	Requests int64

	layout *layout
	spool  spill.Store
}

// Find reads a log. If title is not nil, it names the titles: by its first
// group that matches a key, or else by its whole match.
func Find(ctx context.Context, log *Log, title *regexp.Regexp) (*Found, error) {
	l, err := learnLayout(ctx, log, title)
	if err != nil {
		return nil, err
	}
	f := &Found{layout: l}
	if len(l.timelines) > 0 {
		err = newFollower(f, log).follow(ctx)
	}
	if err == nil {
		err = f.spool.Seal()
	}
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	f.measureTitles()
	return f, nil
}

// Close frees the temporary file.
func (f *Found) Close() error { return f.spool.Close() }

// HasSegments reports whether any key is that of a numbered segment.
func HasSegments(objects int, key func(object int32) string) bool {
	c := media.Scan(objects, key, func(int32, media.Path, string) {})
	return slices.ContainsFunc(c.Names, func(n media.Name) bool { return n.Kind == media.Segment })
}
