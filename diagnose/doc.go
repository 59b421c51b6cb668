// Package diagnose explains a real cache from its log, and predicts what a
// change to it would do.
package diagnose
