package report

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/version"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// PageFile is the name of the page in a report's folder.
const PageFile = "index.html"

const (
	modelFile   = "model.json"
	resultsFile = "results.csv"
	twinFile    = "synthetic.arrow"
)

// DataFiles returns the paths of all that Save writes to dir, but the charts.
func DataFiles(dir string) []string {
	var paths []string
	for _, name := range []string{PageFile, modelFile, resultsFile, twinFile} {
		paths = append(paths, filepath.Join(dir, name))
	}
	return paths
}

// Save writes the report to dir and returns the paths of its charts. The page
// comes last, so a folder that has it has everything.
func (r *Report) Save(ctx context.Context, dir string) (chartFiles []string, err error) {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(r.options.Jobs, runtime.GOMAXPROCS(0)))
	group.Go(func() error { return r.twin.Save(groupCtx, filepath.Join(dir, twinFile)) })
	group.Go(func() error { return r.model.Save(filepath.Join(dir, modelFile)) })
	group.Go(func() error {
		return atomicfile.Write(filepath.Join(dir, resultsFile), func(w io.Writer) error { return replay.WriteCSV(w, r.results) })
	})
	sections := r.sections(dir)
	for _, s := range sections {
		for _, p := range s.Figures {
			path := filepath.Join(dir, p.Name+".png")
			chartFiles = append(chartFiles, path)
			group.Go(func() error { return p.draw(groupCtx, path) })
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return chartFiles, atomicfile.Write(filepath.Join(dir, PageFile), func(w io.Writer) error { return r.writePage(w, sections) })
}

func (p *picture) draw(ctx context.Context, path string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var png bytes.Buffer
	if err := p.Encode(&png, plots.PNG); err != nil {
		return err
	}
	p.png = png.Bytes()
	return atomicfile.WriteBytes(path, p.png)
}

// Source returns the picture as an attribute, so that the page needs no other
// file. As a URL, html/template would spend most of its time escaping it.
func (p *picture) Source() template.HTMLAttr {
	return template.HTMLAttr(`src="data:image/png;base64,` + base64.StdEncoding.EncodeToString(p.png) + `"`)
}

// Title describes the picture to those who cannot see it.
func (p *picture) Title() string {
	switch drawing := p.Drawing.(type) {
	case plots.Chart:
		return drawing.Title
	case plots.Heatmap:
		return drawing.Title
	}
	return p.Name
}

//go:embed page.html
var pageSource string

type page struct {
	Name, Version    string
	Synthetic        bool
	Answers          []Answer
	Sections         []section
	Top              *table.Table
	LeftOut, Caveats []string
}

func (r *Report) writePage(w io.Writer, sections []section) error {
	t, err := template.New(PageFile).Funcs(template.FuncMap{"printable": text.Printable}).Parse(pageSource)
	if err != nil {
		return err
	}
	return t.Execute(w, page{
		Name: r.Name(), Version: version.String(), Synthetic: r.input.Synthetic,
		Answers: r.Answers(), Sections: sections, Top: r.input.Overview.TopTable(), LeftOut: r.leftOut(), Caveats: r.caveats(),
	})
}

// Name says what the report is about.
func (r *Report) Name() string {
	if r.input.Synthetic {
		return "the built-in sample log (synthetic)"
	}
	names := make([]string, len(r.input.Paths))
	for i, path := range r.input.Paths {
		if names[i] = filepath.Base(path); path == "-" {
			names[i] = "standard input"
		}
	}
	return text.Printable(text.Shorten(strings.Join(names, ", "), nameLength))
}
