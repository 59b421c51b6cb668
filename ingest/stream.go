package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/source"
)

const (
	// Detection looks at quickLines first. If they settle nothing, as when a
	// server has logged its start-up, it looks at up to deepLines in deepBytes.
	quickLines = 500
	// fewLines will do if they show a file to be like the one before it.
	fewLines  = 40
	deepLines = 20_000
	deepBytes = 4 << 20
)

// readStream finds out whether a stream is a table, binary records or text.
func (r *reader) readStream(s *source.Stream) error {
	head, err := s.Peek(formats.BinaryHead)
	if err != nil {
		return err
	}
	if len(head) == 0 {
		r.noteEmpty(s.Name, errEmptyFile)
		return nil
	}
	if kind := arrowfile.Sniff(head); kind != "" {
		return r.readTable(s, kind)
	}
	for _, row := range formats.Table.Rows {
		binary, chosen := row.Value.Binary, row.Name == r.settings.Format
		switch {
		case binary != nil && (chosen || r.settings.Format == "" && binary.Fits != nil && !isPaddedText(head) && binary.Fits(head)):
			return r.readRecords(s, head, row.Name, binary)
		case chosen && !row.Value.IsText():
			return unreadable{fmt.Errorf("this is no %s file", row.Name)}
		}
	}
	decoded, err := source.Text(s)
	if errors.Is(err, source.ErrBinary) {
		ids, format := formats.LikeliestIDs(head)
		return unreadable{option.Errorf("no requests: %w; if it is a trace of %s, pass %s %s (see wlab list formats)\n  first bytes: % x",
			err, ids, formats.FormatOption, format, head[:min(len(head), 24)])}
	}
	if err == nil {
		decoded, err = formats.OneRecordALine(decoded, r.settings)
	}
	if err != nil {
		return err
	}
	return r.readLines(s, decoded)
}

// isPaddedText reports whether head is lines that end in the NULs of a rotated log.
// A short such file can pass for a binary record.
func isPaddedText(head []byte) bool {
	lines := bytes.TrimRight(head, "\x00")
	return bytes.IndexByte(lines, '\n') >= 0 && bytes.IndexByte(lines, 0) < 0
}

func (r *reader) readRecords(s *source.Stream, head []byte, format string, binary *formats.Binary) error {
	if binary.Open != nil {
		var err error
		if binary, err = binary.Open(head); err != nil {
			return unreadable{fmt.Errorf("no requests: %w", err)}
		}
	}
	s.Discard(binary.Header)
	cutter := &recordCutter{r: s, size: max(r.chunkSize()/binary.Width, 1) * binary.Width}
	job := job{name: s.Name, format: format, next: cutter.next, parse: func(c *chunk) { c.parseRecords(binary) }}
	return r.run(&job)
}

func (r *reader) readLines(s *source.Stream, text io.Reader) error {
	cutter := &lineCutter{r: text, size: r.chunkSize(), multiline: true}
	job := job{name: s.Name, next: cutter.next, parse: (*chunk).parseLines}
	layout, err := r.findLayout(&job, cutter)
	if errors.Is(err, errEmptyFile) {
		r.noteEmpty(s.Name, err)
		r.spare = append(r.spare, job.ready...)
		return nil
	}
	if err != nil {
		return err
	}
	cutter.multiline, job.format, job.layout = layout.Multiline, layout.Name, &layout
	job.prepare = func(c *chunk) {
		c.parser, c.multiline, c.preamble = layout.Parser.Fork(), layout.Multiline, layout.Preamble
		if layout.Preamble > 0 {
			layout.Preamble = max(0, layout.Preamble-bytes.Count(c.data, []byte("\n")))
		}
		if skimmer, ok := layout.Parser.(formats.Skimmer); ok {
			skimmer.Skim(c.data)
		}
	}
	mayStray := s.Found && !r.options.Strict && r.options.Format == ""
	return r.runOrHold(&job, mayStray && !layout.Timed && cutter.ended && len(cutter.carry) == 0, layout.Timed)
}

// findLayout reads ahead into job.ready until the format is clear.
func (r *reader) findLayout(job *job, cutter *lineCutter) (formats.Layout, error) {
	var lines [][]byte
	var layout formats.Layout
	var problem error
	for _, wanted := range []int{fewLines, quickLines, deepLines} {
		if wanted == fewLines && r.lastLayout == nil {
			continue
		}
		for lines = sampleLines(job.ready, wanted); len(lines) < wanted && !cutter.ended && sampleBytes(job.ready) < deepBytes; {
			c := r.takeChunk()
			if _, err := cutter.next(c); err != nil {
				return layout, err
			}
			job.ready = append(job.ready, c)
			lines = append(lines, sampleLines([]*chunk{c}, wanted-len(lines))...)
		}
		if first := slices.IndexFunc(lines, func(line []byte) bool { return len(line) > 0 }); first >= 0 {
			job.tally.firstLine = "\n  first line: " + quote(lines[first])
			if layout, problem = formats.Detect(&formats.Sample{Settings: r.settings, Lines: lines}); problem == nil &&
				(wanted > fewLines || len(lines) < wanted || layout.IsLike(r.lastLayout)) {
				r.lastLayout = &layout
				return layout, nil
			}
		}
		if len(lines) < wanted {
			break
		}
	}
	switch {
	case problem != nil:
		return layout, unreadable{fmt.Errorf("no requests: %w%s", problem, job.tally.firstLine)}
	case slices.ContainsFunc(job.ready, func(c *chunk) bool { return c.overlong || len(bytes.TrimSpace(c.data)) > longestLine }):
		return layout, unreadable{errors.New("no requests: it has only lines longer than 1 MiB")}
	case !cutter.ended || len(lines) == deepLines:
		return layout, unreadable{errors.New("no requests: it starts with thousands of blank lines")}
	}
	return layout, errEmptyFile
}

// sampleLines gives an overlong line as a blank one, if it is there at all.
func sampleLines(chunks []*chunk, most int) [][]byte {
	var lines [][]byte
	for _, c := range chunks {
		for line := range bytes.Lines(c.data) {
			if len(lines) == most {
				return lines
			}
			if line = formats.Clean(bytes.TrimSuffix(line, []byte("\n"))); len(line) > longestLine {
				line = nil
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func sampleBytes(chunks []*chunk) int {
	total := 0
	for _, c := range chunks {
		total += cap(c.data)
	}
	return total
}
