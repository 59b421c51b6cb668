package keys

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"sync"
	"testing"
)

func TestAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	defer func(bits uint) { pageBits = bits }(pageBits)
	pageBits = 10
	var table Table
	defer table.Close()
	var lists [2]List
	var ahead sync.WaitGroup
	want := map[string]int32{"": table.ID(nil)}
	// Each list is looked up while the one before it is interned.
	fill := func(list *List) []string {
		list.Reset()
		names := make([]string, 1000)
		for row := range names {
			n := random.Uint64N(1 + random.Uint64N(30000))
			names[row] = []string{
				"", names[max(row-1, 0)], fmt.Sprint(n), fmt.Sprint("0", n), fmt.Sprint(n << 40), fmt.Sprint(math.MaxUint64 - n), fmt.Sprint("/", n),
				fmt.Sprint("/", n, "\x00"), fmt.Sprint("/longer/", n),
			}[random.IntN(9)]
			list.Set(row, []byte(names[row]))
		}
		return names
	}
	next := fill(&lists[0])
	for i := range 100 {
		names := next
		next = fill(&lists[1-i%2])
		ahead.Go(func() { table.LookUp(&lists[1-i%2]) })
		for row, id := range table.Intern(&lists[i%2], len(names)) {
			if _, seen := want[names[row]]; !seen {
				want[names[row]] = int32(len(want))
			}
			if id != want[names[row]] {
				t.Fatalf("%q has id %d, want %d", names[row], id, want[names[row]])
			}
		}
		ahead.Wait()
	}
	namer, err := table.Namer()
	if err != nil {
		t.Fatal(err)
	}
	for name, id := range want {
		if got := string(namer(nil, id)); got != name {
			t.Fatalf("id %d is named %q, want %q", id, got, name)
		}
		table.Forget(id)
	}
	for i, p := range table.names.pages {
		if p.text.Size() > 0 {
			t.Errorf("page %d keeps its text after all names are forgotten", i)
		}
	}
}

func TestNumber(t *testing.T) {
	for _, name := range []string{"0", "00", "07", "+7", "7a", "18446744073709551615", "18446744073709551616", "18446744073709551620", "99999999999999999999"} {
		want, err := strconv.ParseUint(name, 10, 64)
		canonical := err == nil && strconv.FormatUint(want, 10) == name
		if got, ok := Number([]byte(name)); ok != canonical || ok && got != want {
			t.Errorf("%s: got %d, %t", name, got, ok)
		}
	}
}
