// Package ingest reads access logs and cache traces as they come: in any of
// the formats that [Formats] lists, compressed or not, in any time order.
//
// It goes by content, never by file name, and it loses nothing silently: every
// data line becomes a request or is counted in the [Summary] with its reason.
// The result does not depend on the number of jobs.
package ingest

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/internal/source"
	"github.com/wlab/wlab/traces"
)

// Formats lists what [Options.Format] can name.
func Formats() []catalog.Entry { return formats.Table.Entries() }

// Read merges files, folders and standard input ("-") into one trace in time
// order, which the caller must close. Input with no request is an error. A lone
// Arrow file written by wlab is mapped, not copied, unless it is to be shaped.
func Read(ctx context.Context, paths []string, o Options) (*traces.Trace, Summary, error) {
	if len(paths) == 0 {
		return nil, Summary{}, errors.New("no input given")
	}
	return read(ctx, o, func(r *reader) error {
		files, err := r.list(paths)
		if err != nil {
			return err
		}
		for {
			input := slices.IndexFunc(files, func(file source.File) bool { return file.Path == standardInput })
			if input < 0 {
				return r.walker.Files(r.ctx, files, min(r.workers, mostOpenFiles))
			}
			if err := r.walker.Files(r.ctx, files[:input], min(r.workers, mostOpenFiles)); err != nil {
				return err
			}
			if err := r.walker.Reader(r.ctx, "standard input", os.Stdin); err != nil {
				return err
			}
			files = files[input+1:]
		}
	})
}

// ReadFrom is [Read] for one stream. The name is used in messages.
func ReadFrom(ctx context.Context, name string, stream io.Reader, o Options) (*traces.Trace, Summary, error) {
	return read(ctx, o, func(r *reader) error { return r.walker.Reader(r.ctx, name, stream) })
}

func read(ctx context.Context, o Options, walk func(*reader) error) (*traces.Trace, Summary, error) {
	settings, err := o.settings()
	if err != nil {
		return nil, Summary{}, err
	}
	ofRequests, ofTitles := o.aroundSessions()
	r := newReader(ctx, &ofRequests, settings)
	defer r.close()
	var t *traces.Trace
	if err = walk(r); err == nil {
		t, err = r.finish()
	}
	if err == nil && o.Sessions {
		t, err = r.sessionsOf(t, &ofTitles)
	}
	if err != nil && ctx.Err() != nil {
		err = ctx.Err()
	}
	return t, r.ledger.summary(), err
}

// sessionsOf takes over t, and shapes its viewings as the options say.
func (r *reader) sessionsOf(t *traces.Trace, o *Options) (*traces.Trace, error) {
	viewings, err := toSessions(r.ctx, t, r.options, &r.ledger)
	if viewings != t {
		_ = t.Close()
		r.ledger.guessed = nil
	}
	if err != nil || !o.shapes() {
		return viewings, err
	}
	shaping := newReader(r.ctx, o, r.settings)
	defer shaping.close()
	shaping.mapped = viewings
	if err := shaping.releaseMapped(); err != nil {
		return nil, err
	}
	return shaping.finish()
}

const standardInput = "-"

// list finds all files first, so that a missing one is reported at once.
func (r *reader) list(paths []string) ([]source.File, error) {
	var all []source.File
	sized := true
	for _, path := range paths {
		files := []source.File{{Path: path}}
		if path != standardInput {
			var err error
			if files, err = source.List(path); err != nil {
				return nil, err
			}
		}
		for _, file := range files {
			r.totalBytes += file.Size
			sized = sized && file.Regular
		}
		all = append(all, files...)
	}
	if !sized {
		r.totalBytes = 0
	}
	r.collector.merging = len(all) > 1
	r.warnOfRepeats(all)
	return all, nil
}

// warnOfRepeats finds a file that is listed again, under any name. Its second
// copy would turn every request into a hit.
func (r *reader) warnOfRepeats(files []source.File) {
	type likeness struct{ size, modified int64 }
	seen := map[likeness][]os.FileInfo{}
	for _, file := range files {
		info, err := os.Stat(file.Path)
		if err != nil || !file.Regular || file.Size == 0 {
			continue
		}
		key := likeness{info.Size(), info.ModTime().UnixNano()}
		if slices.ContainsFunc(seen[key], func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			r.ledger.warn("%s is given more than once, and its requests count each time", file.Path)
		} else {
			seen[key] = append(seen[key], info)
		}
	}
}
