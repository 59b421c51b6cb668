package objectkey

import "testing"

func TestSplit(t *testing.T) {
	for key, want := range map[string][3]string{
		"/a/b.jpg":                  {"", "/a/b.jpg", ""},
		"/a?next=http://b/c":        {"", "/a", "?next=http://b/c"},
		"example.com/a?b":           {"example.com", "/a", "?b"},
		"https://example.com:81/a/": {"example.com:81", "/a/", ""},
		"http://example.com":        {"example.com", "/", ""},
		"//a/b":                     {"", "//a/b", ""},
		"4711":                      {"", "4711", ""},
		"":                          {},
	} {
		if host, path, query := Split(key); [3]string{host, path, query} != want {
			t.Errorf("Split(%q) = %q, %q, %q; want %q", key, host, path, query, want)
		}
	}
}
