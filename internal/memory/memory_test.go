package memory

import (
	"runtime/debug"
	"testing"
)

func TestOnlyTheBudgetHeedsASoftLimit(t *testing.T) {
	const limit = 32 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
	if Budget() >= limit || Available() <= limit {
		t.Errorf("the budget is %d, and %d are available", Budget(), Available())
	}
}
