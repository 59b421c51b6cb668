package cache

import "github.com/wlab/wlab/internal/spec"

// configureQDLP makes QD-LP-FIFO (Yang et al., "FIFO can be Better than LRU: the
// Power of Lazy Promotion and Quick Demotion", HotOS 2023). It has the queues of
// its successor S3-FIFO, but one hit earns promotion and every newcomer starts
// on probation.
func configureQDLP(args *spec.Args) constructor {
	probation, ghost := args.Float("fifo", 0, 1), args.Float("ghost", 0, 1)
	return func(config Config) evicting {
		c := &s3fifo{journal: newJournal(config), promoteAt: 1, admitsLarge: true}
		c.smallShare, c.ghostShare = c.share(probation), c.share(ghost)
		return c
	}
}
