// Package subsecond estimates the fractions of a second that a log left out.
package subsecond

import "slices"

const second = 1_000_000

// Spread returns a function that gives the sorted times of columns, in
// microseconds, one by one. If all are whole seconds, those of each second are
// spread evenly over it.
func Spread(columns [][]int64) (next func() int64) {
	whole := !slices.ContainsFunc(columns, func(times []int64) bool {
		return slices.ContainsFunc(times, func(time int64) bool { return time%second != 0 })
	})
	var row int
	var left int64 // of the current second's times
	var offset, step float64
	return func() int64 {
		for row == len(columns[0]) {
			columns, row = columns[1:], 0
		}
		time := columns[0][row]
		if whole {
			if left == 0 {
				left = countEqual(columns, row)
				offset, step = 0, second/float64(left)
			}
			time += int64(offset)
			offset, left = offset+step, left-1
		}
		row++
		return time
	}
}

// countEqual returns the length of the run of equal times that starts at row.
func countEqual(columns [][]int64, row int) (count int64) {
	time := columns[0][row]
	for _, times := range columns {
		for _, later := range times[row:] {
			if later != time {
				return count
			}
			count++
		}
		row = 0
	}
	return count
}
