// Package query takes parameters out of the query string of a cache key.
package query

import (
	"bytes"
	"fmt"
	"strings"
)

// Names is a set of parameter names, in which * stands for any text. Case
// matters, as it does to a cache.
type Names []string

// ParseNames reads a list such as "utm_*,CMCD". The empty list is nil.
func ParseNames(list string) (Names, error) {
	if strings.TrimSpace(list) == "" {
		return nil, nil
	}
	var names Names
	for name := range strings.SplitSeq(list, ",") {
		if name = strings.TrimSpace(name); name == "" || strings.ContainsAny(name, "?&=") {
			return nil, fmt.Errorf("%q is not the name of a parameter; write the list like 'utm_*,CMCD'", name)
		}
		names = append(names, name)
	}
	return names, nil
}

// Has reports whether a parameter's name is in the set.
func (n Names) Has(name []byte) bool {
	for _, pattern := range n {
		if matches(pattern, name) {
			return true
		}
	}
	return false
}

func matches(pattern string, name []byte) bool {
	head, pattern, wild := strings.Cut(pattern, "*")
	if !wild || len(name) < len(head) || string(name[:len(head)]) != head {
		return !wild && string(name) == head
	}
	for name = name[len(head):]; ; {
		part, rest, more := strings.Cut(pattern, "*")
		if !more {
			return len(name) >= len(part) && string(name[len(name)-len(part):]) == part
		}
		at := bytes.Index(name, []byte(part))
		if at < 0 {
			return false
		}
		pattern, name = rest, name[at+len(part):]
	}
}

// Drop appends key to dst without the named parameters. The others keep their
// order, and the question mark goes with the last one. dst may be key[:0].
func (n Names) Drop(dst, key []byte) []byte {
	mark := bytes.IndexByte(key, '?')
	if mark <= 0 {
		return append(dst, key...)
	}
	dst = append(dst, key[:mark]...)
	separator := byte('?')
	for parameter := range bytes.SplitSeq(key[mark+1:], []byte("&")) {
		if name, _, _ := bytes.Cut(parameter, []byte("=")); !n.Has(name) {
			dst, separator = append(append(dst, separator), parameter...), '&'
		}
	}
	return dst
}
