package report

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/version"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// The files in a report's folder, beside the charts.
const (
	pageFile    = "index.html"
	modelFile   = "model.json"
	resultsFile = "results.csv"
	twinFile    = "synthetic.arrow"
	// calibratedFile is written only when the real cache's lifetimes or keys were used.
	calibratedFile = "calibrated.arrow"
)

// Outputs returns the paths of all that a report may write, but for its charts.
func (o Options) Outputs() []string {
	var paths []string
	for _, name := range []string{pageFile, modelFile, resultsFile, twinFile, calibratedFile} {
		paths = append(paths, filepath.Join(o.Dir, name))
	}
	return paths
}

// save returns the paths that it wrote. The page comes last, so a folder that
// has it has everything.
func (a *analysis) save(ctx context.Context, answers []Answer) (files []string, err error) {
	dir, files := a.Dir, a.Outputs()
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(a.Jobs)
	group.Go(func() error { return a.saveTwin(groupCtx) })
	if calibrated := filepath.Join(dir, calibratedFile); a.calibrated != nil {
		group.Go(func() error { return a.calibrated.Save(groupCtx, calibrated) })
	} else {
		files = slices.DeleteFunc(files, func(path string) bool { return path == calibrated })
	}
	group.Go(func() error { return a.model.Save(filepath.Join(dir, modelFile)) })
	group.Go(func() error {
		return atomicfile.Write(filepath.Join(dir, resultsFile), func(w io.Writer) error { return replay.WriteCSV(w, a.results) })
	})
	sections := a.sections()
	for _, s := range sections {
		for _, p := range s.Figures {
			path := filepath.Join(dir, p.Name+".png")
			files = append(files, path)
			group.Go(func() error { return p.draw(groupCtx, path) })
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return files, atomicfile.Write(filepath.Join(dir, pageFile), func(w io.Writer) error { return a.writePage(w, answers, sections) })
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

func (a *analysis) writePage(w io.Writer, answers []Answer, sections []section) error {
	t, err := template.New(pageFile).Funcs(template.FuncMap{"printable": text.Printable}).Parse(pageSource)
	if err != nil {
		return err
	}
	return t.Execute(w, page{
		Name: a.name(), Version: version.String(), Synthetic: a.Synthetic,
		Answers: answers, Sections: sections, Top: a.overview.topTable(), LeftOut: a.leftOut(), Caveats: a.caveats(),
	})
}

// name says what the report is about.
func (a *analysis) name() string {
	if a.Synthetic {
		return "the built-in sample log (synthetic)"
	}
	if len(a.Paths) == 0 {
		return "a trace"
	}
	names := make([]string, len(a.Paths))
	for i, path := range a.Paths {
		if names[i] = filepath.Base(path); path == "-" {
			names[i] = "standard input"
		}
	}
	return text.Printable(text.Shorten(strings.Join(names, ", "), nameLength))
}
