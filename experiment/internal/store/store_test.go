package store

import (
	"strings"
	"testing"
)

func TestVersionOneIsRead(t *testing.T) {
	s := Store("testdata/v1")
	if o, err := s.Load("sample"); err != nil || o.Result == nil || o.Result.Hits != 3 {
		t.Errorf("got %+v, %v", o, err)
	}
	if _, err := s.Load("newer"); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Error(err)
	}
}
