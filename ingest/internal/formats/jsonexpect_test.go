package formats

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomJSON has the same keys in most lines. Some lines are damaged or cut off, and
// what lies beyond a line's end looks like more of it.
func randomJSON(random *rand.Rand, keys []string) []byte {
	values := []string{
		`"null"`, `null`, `""`, `"a\"b"`, `"\\"`, `-1.5e+3`, `true`, `12345678901234567890`, `{"a":1}`, `[1,"]"]`, `"é"`, ` 7`, `7 `,
		`"` + strings.Repeat("x", random.IntN(40)) + `"`,
	}
	var members []string
	for _, key := range keys {
		if random.IntN(30) > 0 {
			members = append(members, fmt.Sprintf("%q:%s", key, values[random.IntN(len(values))]))
		}
	}
	line := []byte("{" + strings.Join(members, ",") + "}")
	length := len(line)
	switch random.IntN(10) {
	case 0:
		line[random.IntN(length)] = "\"\\,}] x\xff"[random.IntN(8)]
	case 1:
		length = 1 + random.IntN(length)
	}
	return slices.Clip(append(line, strings.Repeat(`",}`, random.IntN(20))...))[:length]
}

func TestExpectedKeysChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	keys := []string{"a", "ElevenBytes", "TwelveBytes!", "ThirteenBytes", "AKeyThatIsLongerThanTwoVectorsAre", "unwanted", "z"}
	root := &jsonNode{column: -1}
	for column, key := range keys {
		if key != "unwanted" {
			root.insert(key, column, 0)
		}
	}
	quick, compared := jsonScanner{cells: make([][]byte, len(keys))}, 0
	for range 50_000 {
		line := randomJSON(random, keys)
		portable := slices.Clone(quick.expected)
		count, end := skimMembers(line, 0, quick.expected)
		if wantCount, wantEnd := skimPortably(line, 0, portable); count != wantCount || end != wantEnd {
			t.Fatalf("%s: skimmed %d members to %d, want %d to %d", line, count, end, wantCount, wantEnd)
		}
		if line[0] != '{' {
			continue
		}
		plain := jsonScanner{text: line, cells: make([][]byte, len(keys))}
		want := plain.rescan(root) && strings.Trim(string(line[plain.at:]), " ,]") == ""
		if got := quick.scan(line, root); got != want || got && fmt.Sprintf("%q", quick.cells) != fmt.Sprintf("%q", plain.cells) {
			t.Fatalf("%s: got %t %q, want %t %q", line, got, quick.cells, want, plain.cells)
		}
		compared += count
	}
	if compared < 10_000 {
		t.Errorf("only %d members were skimmed", compared)
	}
}
