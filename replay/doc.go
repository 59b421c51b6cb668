// Package replay runs a trace through caches and counts what they would have
// served.
//
// A [Setup] names a policy, a size and, for a network of caches, a topology and
// a routing scheme, all in the words of the command line. [Run] replays a list
// of setups in parallel over one shared trace and returns a [Result] for each.
// Results depend on the trace and the setup alone, never on how the work was
// divided among cores. Where a setup does not fit the trace, as when it ignores
// logged lifetimes, the result carries a warning.
package replay
