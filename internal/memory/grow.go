package memory

// Grow is slices.Grow for a table that becomes large. It doubles, where append
// would add a quarter and so leave four times the final size as garbage.
func Grow[T any](table []T, more int) []T {
	if more <= cap(table)-len(table) {
		return table
	}
	return regrow(table, more)
}

func regrow[T any](table []T, more int) []T {
	grown := Allocate[T](max(len(table)+more, 2*cap(table)))
	return grown[:copy(grown, table)]
}
