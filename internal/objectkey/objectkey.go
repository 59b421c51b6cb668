// Package objectkey cuts the name of an object into the parts of a URL.
package objectkey

import "strings"

// Split reads "/path?query", "host/path?query" or "scheme://host/path?query".
// The query keeps its question mark. A name without a slash is all path.
func Split(key string) (host, path, query string) {
	path = key
	if mark := strings.IndexByte(key, '?'); mark >= 0 {
		path, query = key[:mark], key[mark:]
	}
	slash := strings.IndexByte(path, '/')
	if slash <= 0 {
		return "", path, query
	}
	if path[slash-1] == ':' && strings.HasPrefix(path[slash:], "//") {
		path = path[slash+2:]
		if slash = strings.IndexByte(path, '/'); slash < 0 {
			return path, "/", query
		}
	}
	return path[:slash], path[slash:], query
}
