package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/wlab/wlab/experiment/internal/slurm"
	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

// defaultTasks keeps an array within what most clusters let one user queue.
const defaultTasks = 100

// Slurm says how to submit an experiment as a job array. Each task starts this
// very executable with the arguments of "wlab run" for one shard, so a program
// other than wlab must pass those on to [Run].
type Slurm struct {
	// Tasks is the most tasks in the array; 0 means 100.
	Tasks int
	// Sbatch holds further options for sbatch, split at spaces outside quotes.
	Sbatch string
}

// submit has a job array do the shards that hold pending cells.
func (s *session) submit(ctx context.Context, pending []*cell) error {
	if err := slurm.Available(); err != nil {
		return err
	}
	limit := slurm.ArrayLimit(ctx)
	count := max(1, min(cmp.Or(s.Slurm.Tasks, defaultTasks), limit, len(s.cells())))
	indexes := s.shardsWith(pending, count)
	tasks := len(indexes)
	if limit == 0 {
		indexes = nil
	}
	script, err := s.writeJob(count)
	if err != nil {
		return err
	}
	var keys []string
	for _, c := range pending {
		keys = append(keys, c.key)
		// An old failure must not pass for the outcome of a task that never ran.
		if err := os.Remove(s.store.RunPath(c.key)); err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	options, _ := slurm.SplitOptions(s.Slurm.Sbatch) // Options.Check met any error
	job, err := slurm.Submit(ctx, script, s.store.Path("slurm"), indexes, options)
	if err != nil {
		return err
	}
	s.notef("submitted Slurm job %s: %s in %s, with logs in %s", job.ID, units.Plural(int64(len(s.runsOf(pending))), "run"),
		units.Plural(int64(tasks), "task"), store.In(s.Dir).Path("slurm"))
	return job.Wait(ctx, func() { s.Progress(int64(s.store.Count(keys)), int64(len(pending))) })
}

// shardsWith returns, counted from 0, the shards that hold any of the cells.
func (s *session) shardsWith(wanted []*cell, count int) []int {
	isWanted := make(map[*cell]bool, len(wanted))
	for _, c := range wanted {
		isWanted[c] = true
	}
	all := s.cells()
	var indexes []int
	for i := range count {
		if slices.ContainsFunc(Shard{i + 1, count}.of(all), func(c *cell) bool { return isWanted[c] }) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

const jobScript = `#!/bin/sh
exec %s \
	--shard "$((${SLURM_ARRAY_TASK_ID:-0} + 1))/%d" --jobs "${SLURM_CPUS_PER_TASK:-1}"%s
`

// writeJob returns the path of the job's script. The tasks read a copy of the
// resolved file, so the user's may be edited while they wait in the queue.
func (s *session) writeJob(shards int) (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	resolved := *s.file
	resolved.Charts = nil
	content, err := json.MarshalIndent(resolved, "", "  ")
	if err != nil {
		return "", err
	}
	stem := s.store.Path("slurm", store.Digest(string(content)))
	if err := atomicfile.WriteBytes(stem+".yaml", content); err != nil {
		return "", err
	}
	var memory string
	if s.Memory > 0 {
		memory = fmt.Sprint(" --memory ", s.Memory)
	}
	script := fmt.Appendf(nil, jobScript, text.ShellWords(program, "run", stem+".yaml", "--output", filepath.Dir(string(s.store))), shards, memory)
	return stem + ".sh", atomicfile.WriteBytes(stem+".sh", script)
}
