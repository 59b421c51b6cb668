package diagnose

// Estimating returns o for a run that samples any log of over twice that many requests.
func (o Options) Estimating(requests int64) Options {
	o.resultRequests = requests
	return o
}
