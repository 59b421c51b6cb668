package option

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestNamesFollowTheReader(t *testing.T) {
	from, to := Name{"Options.From", "--from"}, Name{"Options.To", "--to"}
	inner := Errorf("%s: %w", to, io.EOF)
	err := errors.Join(fmt.Errorf("a.log: %w", Errorf("%s is after %w", from, inner)), errors.New("Options.To stays"))
	if want := "a.log: Options.From is after Options.To: EOF\nOptions.To stays"; err.Error() != want {
		t.Errorf("a program reads %q, want %q", err, want)
	}
	if got, want := WithFlags(err), "a.log: --from is after --to: EOF\nOptions.To stays"; got != want {
		t.Errorf("the command shows %q, want %q", got, want)
	}
	if !errors.Is(err, io.EOF) {
		t.Error("the cause is lost")
	}
}
