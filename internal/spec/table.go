// Package spec parses choices written as "name:key=value:key=value" against a
// table of known names, and suggests the nearest name for a mistyped one.
package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
)

// Row joins the description of a choice to what implements it.
type Row[T any] struct {
	catalog.Entry
	Value T
}

// Table holds all choices of one kind. Kind is the noun used in errors.
type Table[T any] struct {
	Kind string
	Rows []Row[T]
}

// Entries returns the descriptions, in table order.
func (t Table[T]) Entries() []catalog.Entry {
	entries := make([]catalog.Entry, len(t.Rows))
	for i, row := range t.Rows {
		entries[i] = row.Entry
	}
	return entries
}

// Has reports whether s, less its parameters, names a row.
func (t Table[T]) Has(s string) bool {
	name, _, _ := strings.Cut(s, ":")
	return t.find(name) != nil
}

// Find returns the row that s, less its parameters, names.
func (t Table[T]) Find(s string) (Row[T], error) {
	name, _, _ := strings.Cut(s, ":")
	if row := t.find(name); row != nil {
		return *row, nil
	}
	return Row[T]{}, Unknown(t.Kind, strings.TrimSpace(name), Names(t.Entries()))
}

// Parse finds the row that s names and checks the names of its parameters.
// Their values are checked as they are read from Args.
func (t Table[T]) Parse(s string) (T, *Args, error) {
	var none T
	row, err := t.Find(s)
	if err != nil {
		return none, nil, err
	}
	args, err := parseArgs(row.Entry, strings.Split(s, ":")[1:])
	if err != nil {
		return none, nil, fmt.Errorf("%s %s: %w", t.Kind, row.Name, err)
	}
	args.kind = t.Kind
	return row.Value, args, nil
}

func (t Table[T]) find(name string) *Row[T] {
	same := func(known string) bool { return strings.EqualFold(known, strings.TrimSpace(name)) }
	for i := range t.Rows {
		if row := &t.Rows[i]; same(row.Name) || slices.ContainsFunc(row.Aliases, same) {
			return row
		}
	}
	return nil
}

// Names returns the name of each entry.
func Names(entries []catalog.Entry) []string {
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	return names
}
