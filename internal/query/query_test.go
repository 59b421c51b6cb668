package query

import "testing"

func TestDrop(t *testing.T) {
	for _, c := range []struct{ names, key, want string }{
		{"utm_*,CMCD", "/a?utm_source=x&v=7&CMCD=br%3D1&utm_id", "/a?v=7"},
		{"utm_*", "/a?utm_source=x&utm_id=3", "/a"},
		{"utm_*", "/utm_a", "/utm_a"},
		{"v", "/a?vv=1&V=2&x=v", "/a?vv=1&V=2&x=v"},
		{"v", "/a?", "/a?"},
		{"*", "/a?x=1&&y", "/a"},
		{"*id, a*b*c", "/a?gclid=1&idle=2&a1b2c=3&acb=4", "/a?idle=2&acb=4"},
		{"ab*ba", "/a?aba=1", "/a?aba=1"},
	} {
		names, err := ParseNames(c.names)
		if err != nil {
			t.Fatal(err)
		}
		key := []byte(c.key)
		if got := string(names.Drop(key[:0], key)); got != c.want {
			t.Errorf("%s without %s: got %s, want %s", c.key, c.names, got, c.want)
		}
	}
	for _, list := range []string{"a,,b", "a=1", "?a"} {
		if _, err := ParseNames(list); err == nil {
			t.Errorf("%q was accepted", list)
		}
	}
}
