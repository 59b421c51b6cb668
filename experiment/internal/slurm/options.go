package slurm

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// reserved options would change what is submitted, or how it is followed.
var reserved = []string{"--array", "-a", "--wrap", "--wait", "-W", "--test-only"}

// SplitOptions splits a user's sbatch options at spaces outside quotes. No shell
// sees them, so nothing is expanded.
func SplitOptions(s string) ([]string, error) {
	var options []string
	var word strings.Builder
	var quote rune
	for _, r := range s + " " {
		switch {
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0 || !unicode.IsSpace(r):
			word.WriteRune(r)
		case word.Len() > 0:
			options = append(options, word.String())
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote is not closed")
	}
	if len(options) > 0 && !strings.HasPrefix(options[0], "-") {
		return nil, fmt.Errorf("%q is not an option; write it like --partition=short", options[0])
	}
	for _, option := range options {
		name, _, _ := strings.Cut(option, "=")
		if slices.Contains(reserved, name) || strings.HasPrefix(option, "-a") {
			return nil, fmt.Errorf("%s cannot be passed on, since wlab makes and follows the array itself", name)
		}
	}
	return options, nil
}
