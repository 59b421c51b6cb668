package memory

import "testing"

func TestRecycleGivesTheSameMemoryCleared(t *testing.T) {
	old := [][2]uint32{{1, 2}, {3, 4}, {5, 6}}
	recycled := Recycle[[3]uint32](old)
	if len(recycled) != 2 || recycled[0] != [3]uint32{} || recycled[1] != [3]uint32{} {
		t.Fatalf("got %v, want two elements of zeros", recycled)
	}
	if recycled[1][2] = 7; old[2][1] != 7 {
		t.Error("the memory is not shared")
	}
}
