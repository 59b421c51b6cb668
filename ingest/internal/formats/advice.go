package formats

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/text"
)

var (
	w3cRow      = regexp.MustCompile(`^\d{4}-\d\d-\d\d[ \t]\d\d:\d\d:\d\d[ \t].*[ \t](GET|POST|HEAD|PUT)[ \t]`)
	realTimeRow = regexp.MustCompile(`^\d{10}\.\d+\t.*\t(GET|POST|HEAD|PUT)\t`)
)

// advise explains what a file that no format fits needs.
func advise(s *Sample) error {
	if s.share(w3cRow.Match) > 0.5 || s.share(realTimeRow.Match) > 0.5 {
		return missingFieldsLine(s)
	}
	for _, delimiter := range s.delimiters() {
		if width, share := s.usualWidth(delimiter, 0); width > 1 && share > 0.8 && delimiter != " " {
			return option.Errorf("no header names the object; say which column is which, as in %s time=1,object=2,size=3, "+
				"or give %s\n  columns: %s", ColumnsOption, LogFormatOption, numbered(s.firstFullRow(delimiter)))
		}
	}
	return option.Errorf("the format is not recognised; try %s with the Apache LogFormat or nginx log_format string, "+
		"%s and %s for a table, or %s (see wlab list formats)", LogFormatOption, ColumnsOption, DelimiterOption, FormatOption)
}

func missingFieldsLine(s *Sample) error {
	delimiter := " "
	if width, _ := s.usualWidth("\t", 0); width > 1 {
		delimiter = "\t"
	}
	cells, example := s.firstFullRow(delimiter), "time=1"
	if len(cells) > 1 && isDateOnly(cells[0]) {
		example = "date=1,time=2"
	}
	if method := slices.IndexFunc(cells, isMethod); method >= 0 {
		example += fmt.Sprintf(",method=%d", method+1)
	}
	if object := slices.IndexFunc(cells, isPath); object >= 0 {
		example += fmt.Sprintf(",object=%d", object+1)
	}
	return option.Errorf("this looks like a W3C log (IIS, CloudFront) without a #Fields line; say which column is which, "+
		"as in %s %s, and add client, status and bytes\n  columns: %s", ColumnsOption, example, numbered(cells))
}

func (s *Sample) firstFullRow(delimiter string) []string {
	width, _ := s.usualWidth(delimiter, 0)
	for _, line := range s.Lines {
		if cells := splitToStrings(line, delimiter); len(cells) == width && len(line) > 0 && line[0] != '#' {
			return cells
		}
	}
	return nil
}

// numbered shows a row so that nobody has to count columns.
func numbered(cells []string) string {
	const mostShown = 40
	var parts []string
	for i, cell := range cells[:min(len(cells), mostShown)] {
		parts = append(parts, fmt.Sprintf("%d=%s", i+1, shown(cell, 24)))
	}
	return strings.Join(parts, " ")
}

// shown makes a piece of a file fit for a message.
func shown(s string, length int) string { return text.Printable(text.Shorten(s, length)) }
