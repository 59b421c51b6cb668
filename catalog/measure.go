package catalog

import (
	"strconv"
	"strings"
)

// Measure describes one column of a result: a JSON key, and a column of CSV.
type Measure struct {
	// Name is the key. In a numbered family, such as disk_#_failure_ratio, a #
	// stands for the number, here and in the Title.
	Name string `json:"name"`
	// Title is a short label in plain words, without the unit: "Hit ratio".
	Title  string    `json:"title"`
	Unit   Unit      `json:"unit"`
	Better Direction `json:"better,omitempty"`
}

// Unit says what a measure's values are.
type Unit string

// The units.
const (
	Number       Unit = "number"
	Count        Unit = "count" // a whole number
	Share        Unit = "share" // 1 is 100%
	Bytes        Unit = "bytes"
	Volume       Unit = "volume" // bytes, or objects in a run whose capacities count objects
	Milliseconds Unit = "ms"
	Seconds      Unit = "seconds"
	Time         Unit = "time" // an instant, written as in RFC 3339
	Text         Unit = "text"
)

// Direction says which values of a measure are better. It is empty if neither are.
type Direction string

// The directions.
const (
	Higher Direction = "higher"
	Lower  Direction = "lower"
)

// FindMeasure returns the measure of that name. For one of a numbered family it
// fills in the number.
func FindMeasure(measures []Measure, name string) (Measure, bool) {
	for _, m := range measures {
		before, after, numbered := strings.Cut(m.Name, "#")
		if !numbered {
			if m.Name == name {
				return m, true
			}
			continue
		}
		number := strings.TrimSuffix(strings.TrimPrefix(name, before), after)
		if _, err := strconv.ParseUint(number, 10, 32); err == nil && before+number+after == name {
			m.Name, m.Title = name, strings.Replace(m.Title, "#", number, 1)
			return m, true
		}
	}
	return Measure{}, false
}
