// Package branchless serves the hot loops whose conditions a processor cannot predict.
package branchless

// OneIf returns 1 or 0, and compiles without a branch.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
