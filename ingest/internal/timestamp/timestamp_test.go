package timestamp

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"
	_ "time/tzdata"
)

func TestAgreesWithTheStandardLibrary(t *testing.T) {
	layouts := []string{
		time.RFC3339Nano, time.RFC1123Z, time.ANSIC, time.DateTime, time.DateOnly, "2006-01-02T15:04:05.000-0700", "2006/01/02 15:04",
		"02/Jan/2006:15:04:05 -0700", "[02/Jan/2006:15:04:05.000 -0700]", "02/Jan/2006:15:04:05.000", "20060102T150405Z0700",
		"2006-01-02 15:04:05.999999 -0700 MST", "January 2, 2006 3:04:05 PM", "2-Jan-2006 15:04:05,000", "02.01.2006 15:04:05", "2006-01-02 15:04:05-07",
	}
	zone, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	parser := Parser{Zone: zone, Order: DayFirst}
	when := time.Now()
	for i := range 5000 {
		// Most steps are short, to use what the parser remembers.
		if when = when.Add(time.Duration(random.Int64N(int64(time.Hour)))); i%20 == 0 {
			when = time.UnixMicro(random.Int64N(4e15)).In(zone)
		}
		for _, layout := range layouts {
			text := when.Format(layout)
			if i%2 == 0 && layout == time.RFC3339Nano {
				text = when.UTC().Truncate(time.Microsecond << (i % 40)).Format(layout)
			}
			want, err := time.ParseInLocation(layout, text, zone)
			if got, gotErr := parser.Parse([]byte(text)); err != nil || gotErr != nil || got != want.UnixMicro() {
				t.Fatalf("%s: got %d, %v; want %d, %v", text, got, gotErr, want.UnixMicro(), err)
			}
		}
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "12.5": 12_500_000, "1740996000": 1740996000e6, "1.740996e+09": 1740996000e6, "1740996000123.5": 1740996000123500,
		"1740996000123456": 1740996000123456, "1740996000123456789": 1740996000123456, "133854696000000000": 1740996000e6,
	} {
		if got, err := new(Parser).Parse([]byte(text)); got != want || err != nil {
			t.Errorf("%s: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{
		"", "-", "-5", "NaN", "1e300", "9999999999999999999", "12:30:00", "2025-02-29", "2025-13-01", "2025-03-03T25:00:00Z",
		"2025-02-29T10:00:00Z", "2025-03-03T10:00:00.5xZ", "2025-03-03T10:00:00+25:00", "2025-03-03 10:00:00 later", "0001-01-01T00:00:00Z", "Mar  3 10:00:00", "13/13/2025", "192.0.2.1",
	} {
		if got, err := new(Parser).Parse([]byte(text)); !errors.Is(err, ErrInvalid) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
	if _, err := new(Parser).Parse([]byte("01/02/2025")); !errors.Is(err, ErrAmbiguous) {
		t.Errorf("got %v", err)
	}
}
