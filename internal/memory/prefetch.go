package memory

// stride is about as many cache misses as a core can have under way.
const stride = 16

// PrefetchAhead is for a loop that reads array[indexes[i]] for each i in turn. Called
// each time, it keeps the next elements on their way.
func PrefetchAhead[T any](array []T, indexes []int32, i int) {
	if i%stride == 0 && i+2*stride <= len(indexes) {
		Prefetch(array, indexes[i+stride:i+2*stride])
	}
}
