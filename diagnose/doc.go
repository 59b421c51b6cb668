// Package diagnose explains a real cache from its log, and predicts what a
// change to it would do.
//
// It calibrates a simulated cache to the logged verdicts: which classes of
// objects live how long, and how much each site holds. The calibration sees only
// the first 70% of the log and is checked on the rest. If it fails that check,
// nothing is predicted, because a wrong number is worse than none.
package diagnose
