// Package option makes errors that name an option. A Go program reads the name
// of the field, and the command line shows the flag in its place.
package option

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Name is one option under both its names.
type Name struct {
	Field string // such as "Options.DateOrder"
	Flag  string // such as "--date-order"
}

func (n Name) String() string { return n.Field }

// Errorf is fmt.Errorf, and remembers which of its arguments are a Name.
func Errorf(format string, args ...any) error {
	return &named{error: fmt.Errorf(format, args...), format: format, args: args}
}

type named struct {
	error
	format string
	args   []any
}

func (n *named) Unwrap() error { return n.error }

// WithFlags returns the message of err with each option named by its flag. It
// finds them in all that err wraps.
func WithFlags(err error) string {
	if n, ok := err.(*named); ok { //nolint:errorlint // This function is the walk through the chain.
		args := slices.Clone(n.args)
		for i, arg := range args {
			switch arg := arg.(type) {
			case Name:
				args[i] = arg.Flag
			case error:
				args[i] = errors.New(WithFlags(arg))
			}
		}
		return fmt.Errorf(n.format, args...).Error()
	}
	message, causes := err.Error(), []error{errors.Unwrap(err)}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		causes = joined.Unwrap()
	}
	for _, cause := range causes {
		if cause != nil {
			message = strings.Replace(message, cause.Error(), WithFlags(cause), 1)
		}
	}
	return message
}
