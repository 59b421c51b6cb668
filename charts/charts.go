// Package charts draws the standard figures of a trace, a model and results,
// and with [Plot] any column of results against any other. The commands and the
// HTML report share them, so a figure looks the same wherever it appears.
package charts

import (
	"context"
	"io"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/plots"
)

// A Figure is a drawing with a name and a caption.
type Figure struct {
	Name    string // the stem of its file's name
	Caption string // one line on how to read it
	Drawing plots.Drawing
}

// Untitled returns the figure without its title and subtitle, for a document
// that gives it a caption.
func (f Figure) Untitled() Figure {
	if drawing, ok := f.Drawing.(interface{ Untitled() plots.Drawing }); ok {
		f.Drawing = drawing.Untitled()
	}
	return f
}

// Encode writes the figure to w, with each policy and scheme in its own colour.
func (f Figure) Encode(w io.Writer, format plots.Format) error {
	return withPalette(f.Drawing).Encode(w, format)
}

// Save is like Encode, to a file whose extension names the format.
func (f Figure) Save(path string) error { return withPalette(f.Drawing).Save(path) }

// Save writes each figure into dir, in the given formats or else as PNG.
func Save(ctx context.Context, dir string, figures []Figure, formats ...plots.Format) error {
	if len(formats) == 0 {
		formats = []plots.Format{plots.PNG}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, figure := range figures {
		for _, format := range formats {
			group.Go(func() error {
				if err := ctx.Err(); err != nil {
					return err
				}
				return figure.Save(filepath.Join(dir, figure.Name+"."+string(format)))
			})
		}
	}
	return group.Wait()
}
