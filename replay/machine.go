package replay

import (
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/wlab/wlab/internal/memory"
)

// machine is the cores and the memory that runs share, also those of several traces.
type machine struct {
	jobs         int
	memory       int64
	cores, bytes *semaphore.Weighted
}

func newMachine(o Options) *machine {
	m := &machine{jobs: o.Jobs, memory: o.Memory}
	if m.jobs <= 0 {
		m.jobs = runtime.GOMAXPROCS(0)
	}
	if m.memory <= 0 {
		m.memory = memory.Budget() / 4 * 3
	}
	m.cores, m.bytes = semaphore.NewWeighted(int64(m.jobs)), semaphore.NewWeighted(m.memory)
	return m
}

// acquire waits for a core and some memory, in the order of the calls.
func (m *machine) acquire(ctx context.Context, bytes int64) (release func(), err error) {
	bytes = min(bytes, m.memory)
	if err := m.cores.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	if err := m.bytes.Acquire(ctx, bytes); err != nil {
		m.cores.Release(1)
		return nil, err
	}
	return func() {
		m.bytes.Release(bytes)
		m.cores.Release(1)
	}, nil
}
