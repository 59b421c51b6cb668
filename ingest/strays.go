package ingest

import (
	"errors"
	"slices"

	"github.com/wlab/wlab/internal/source"
)

// stray is a short file without times that was found in a folder or archive. It is
// a trace if the others are like it, and else a note or an index beside the logs.
type stray struct {
	job *job
	ids bool // it was read as one id a line, as any word can be
}

// mostStrays bounds the files that wait in memory.
const mostStrays = 64

var errStray = errors.New("it has no times and is unlike the logs beside it")

// runOrHold keeps a stray file until another shows what kind the input is.
func (r *reader) runOrHold(j *job, isStray, timed bool) error {
	ids := j.format == "ids"
	if isStray && len(r.strays) < mostStrays {
		r.strays = append(r.strays, stray{j, ids})
		return nil
	}
	if !timed {
		if err := r.settleStrays(!ids); err != nil {
			return err
		}
	}
	return r.run(j)
}

// settleStrays reads the files that wait, or passes over them.
func (r *reader) settleStrays(tableFollows bool) error {
	strays := r.strays
	r.strays = nil
	tables := tableFollows || slices.ContainsFunc(strays, func(s stray) bool { return !s.ids }) ||
		slices.ContainsFunc(r.ledger.formats, func(format string) bool { return format != "ids" })
	for _, s := range strays {
		if r.timed != "" || s.ids && tables {
			r.ledger.warn("passed over %s: %v", s.job.name, errStray)
		} else if err := r.run(s.job); err != nil {
			return source.Named(s.job.name, err)
		}
	}
	return nil
}
