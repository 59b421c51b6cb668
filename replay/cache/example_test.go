package cache_test

import (
	"errors"
	"fmt"
	"log"
	"slices"
	"strconv"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay/cache"
)

func Example() {
	policy, err := cache.Parse("sieve")
	if err != nil {
		log.Fatal(err)
	}
	c := policy.New(cache.Config{Capacity: 2, OnEvict: func(object int32) { fmt.Println("evicted", object) }})
	for _, object := range []int32{1, 2, 1, 3, 1} {
		if r := (cache.Request{Object: object, Size: 1}); c.Get(r) {
			fmt.Println("hit", object)
		} else {
			c.Put(r)
		}
	}
	// Output:
	// hit 1
	// evicted 2
	// hit 1
}

// stack evicts the object that was admitted last.
type stack []int32

func (s *stack) Insert(r cache.Request) { *s = append(*s, r.Object) }
func (s *stack) Hit(cache.Request)      {}
func (s *stack) Victim() int32          { return (*s)[len(*s)-1] }
func (s *stack) Remove(object int32) {
	*s = slices.DeleteFunc(*s, func(other int32) bool { return other == object })
}

func ExampleDefine() {
	lifo := cache.Define("lifo", func(cache.Config) cache.Evictor { return &stack{} })
	policy, err := cache.Parse("lifo:admit=second-hit", lifo)
	if err != nil {
		log.Fatal(err)
	}
	batch := cache.Batch{Object: []int32{1, 1, 2, 2, 3, 3, 1, 2}}
	outcomes := make([]cache.Outcome, len(batch.Object))
	cache.Run(policy.New(cache.Config{Capacity: 2}), batch, outcomes)
	fmt.Println(outcomes[6] == cache.Hit, outcomes[7] == cache.Hit)
	// Output: true false
}

// nth evicts the n-th oldest object, or the newest if there are fewer.
type nth struct {
	stack
	n int
}

func (e *nth) Victim() int32 { return e.stack[min(e.n, len(e.stack))-1] }

func ExampleDefineWithParams() {
	entry := catalog.Entry{Name: "nth", Params: []catalog.Param{{Name: "n", Default: "1", Help: "which to evict"}}}
	own, err := cache.DefineWithParams(entry, func(params map[string]string) (func(cache.Config) cache.Evictor, error) {
		n, err := strconv.Atoi(params["n"])
		if err != nil || n < 1 {
			return nil, errors.New("n must be a whole number above zero")
		}
		return func(cache.Config) cache.Evictor { return &nth{n: n} }, nil
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"nth", "nth:n=2", "nth:n=x"} {
		policy, err := cache.Parse(name, own)
		if err != nil {
			fmt.Println(err)
			continue
		}
		c := policy.New(cache.Config{Capacity: 3, OnEvict: func(object int32) { fmt.Println(name, "evicted", object) }})
		cache.Run(c, cache.Batch{Object: []int32{1, 2, 3, 4}}, make([]cache.Outcome, 4))
	}
	// Output:
	// nth evicted 1
	// nth:n=2 evicted 2
	// policy nth: n must be a whole number above zero
}

func ExampleProxy() {
	policy, err := cache.Parse("lru:ttl=logged:revalidate=true")
	if err != nil {
		log.Fatal(err)
	}
	proxy := policy.New(cache.Config{Capacity: 1000}).(*cache.Proxy)
	for _, at := range []time.Duration{0, 30 * time.Second, 90 * time.Second} {
		outcome := proxy.Serve(cache.Request{Object: 1, Size: 100, Time: at.Microseconds()}, time.Minute.Microseconds())
		fmt.Println(at, "hit:", outcome&cache.Hit != 0, "revalidated:", outcome&cache.Revalidated != 0)
	}
	// Output:
	// 0s hit: false revalidated: false
	// 30s hit: true revalidated: false
	// 1m30s hit: true revalidated: true
}
