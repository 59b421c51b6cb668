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
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

// DefaultTasks keeps an array within what most clusters let one user queue.
const DefaultTasks = 100

// SlurmOptions says how to submit a plan.
type SlurmOptions struct {
	Tasks  int      // the most tasks in the array; 0 is DefaultTasks
	Sbatch []string // further options for sbatch
}

// SplitSbatch splits a user's options for sbatch at spaces outside quotes.
func SplitSbatch(s string) ([]string, error) { return slurm.SplitOptions(s) }

// submit has a job array do the shards that hold pending cells.
func (s *session) submit(ctx context.Context, pending []*cell) error {
	if err := slurm.Available(); err != nil {
		return err
	}
	limit := slurm.ArrayLimit(ctx)
	count := max(1, min(cmp.Or(s.Slurm.Tasks, DefaultTasks), limit, len(s.cells())))
	indexes := s.shardsWith(pending, count)
	tasks := len(indexes)
	if limit == 0 {
		indexes = nil
	}
	script, err := s.writeJob(count)
	if err != nil {
		return err
	}
	for _, c := range pending {
		// An old failure must not pass for the outcome of a task that never ran.
		if err := os.Remove(s.store.runPath(c.key)); err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	job, err := slurm.Submit(ctx, script, s.store.path("slurm"), indexes, s.Slurm.Sbatch)
	if err != nil {
		return err
	}
	s.Notef("submitted Slurm job %s: %s in %s, with logs in %s", job.ID, units.Plural(int64(len(s.runsOf(pending))), "run"),
		units.Plural(int64(tasks), "task"), storeOf(s.Dir).path("slurm"))
	return job.Wait(ctx, func() { s.Progress(int64(s.store.count(pending)), int64(len(pending))) })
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
	stem := s.store.path("slurm", digest(string(content)))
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
