// Package slurm submits a job array and waits for it, through Slurm's own
// commands.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// commandTimeout bounds a command to a controller that does not answer.
const commandTimeout = 2 * time.Minute

func call(ctx context.Context, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Stderr, command.WaitDelay = &stderr, time.Second
	out, err := command.Output()
	switch {
	case err != nil && stderr.Len() > 0:
		return "", errors.New(strings.TrimSpace(stderr.String()))
	case err != nil:
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return string(out), nil
}

// Available reports whether jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch was not found; run this on a Slurm login node, or use --executor local")
	}
	return nil
}

// defaultArrayLimit is Slurm's own default for MaxArraySize.
const defaultArrayLimit = 1001

// ArrayLimit returns the most tasks that an array may have: 0 if the cluster
// allows no arrays. Where it does not tell, Slurm's default is assumed.
func ArrayLimit(ctx context.Context) int {
	config, _ := call(ctx, "scontrol", "show", "config")
	return arrayLimit(config)
}

var limitSettings = regexp.MustCompile(`\b(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)`)

func arrayLimit(config string) int {
	limit := math.MaxInt
	for _, match := range limitSettings.FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			limit = min(limit, n)
		}
	}
	if limit == math.MaxInt {
		return defaultArrayLimit
	}
	return limit
}

// A Job is a submitted job or array.
type Job struct {
	ID      string
	cluster string
}

var submitted = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;(\S+))?\s*$`)

// Submit queues the script once for each of the rising indexes, or as a plain
// job if there are none. Logs go to logDir unless the options, which sbatch is
// given as they are, say otherwise.
func Submit(ctx context.Context, script, logDir string, indexes []int, options []string) (Job, error) {
	logs := filepath.Join(strings.ReplaceAll(logDir, "%", "%%"), "%A_%a.log")
	args := append([]string{"--job-name=wlab", "--output=" + logs}, options...)
	if len(indexes) > 0 {
		args = append(args, "--array="+ranges(indexes))
	}
	// Were sbatch interrupted, a job might run whose id nobody knows.
	out, err := call(context.WithoutCancel(ctx), "sbatch", append(args, "--parsable", script)...)
	if err != nil {
		return Job{}, err
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return Job{}, fmt.Errorf("sbatch gave no job id, but %q", strings.TrimSpace(out))
	}
	return Job{match[1], match[2]}, nil
}

// ranges writes 0, 1, 2, 5 as "0-2,5".
func ranges(indexes []int) string {
	var parts []string
	for first := 0; first < len(indexes); {
		last := first
		for last+1 < len(indexes) && indexes[last+1] == indexes[last]+1 {
			last++
		}
		part := strconv.Itoa(indexes[first])
		if last > first {
			part += "-" + strconv.Itoa(indexes[last])
		}
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}

func (j Job) call(ctx context.Context, name string, args ...string) (string, error) {
	if j.cluster != "" {
		args = append([]string{"--clusters=" + j.cluster}, args...)
	}
	return call(ctx, name, args...)
}

// Wait asks less and less often, to spare a controller that many users share,
// and sits out one that is away for a while.
const (
	firstPause   = 300 * time.Millisecond
	longestPause = 15 * time.Second
	mostFailures = 30
)

// Wait returns when no task is left in the queue, however the tasks ended. It
// calls tick each time it looks. If ctx ends, it cancels the job.
func (j Job) Wait(ctx context.Context, tick func()) error {
	failures := 0
	for pause := firstPause; ; pause = min(pause+pause/8, longestPause) {
		select {
		case <-ctx.Done():
			if _, err := j.call(context.WithoutCancel(ctx), "scancel", j.ID); err != nil {
				return fmt.Errorf("interrupted, but job %s may still run: %w", j.ID, err)
			}
			return ctx.Err()
		case <-time.After(pause):
		}
		active, err := j.active(ctx)
		tick()
		switch {
		case err == nil && !active:
			return nil
		case err == nil:
			failures = 0
		case failures == mostFailures:
			return fmt.Errorf("lost sight of job %s, which may still run: %w", j.ID, err)
		default:
			failures++
		}
	}
}

var unfinishedState = regexp.MustCompile(`(?m)^\s*(PENDING|RUNNING|CONFIGURING|COMPLETING|SUSPENDED|STOPPED|SIGNALING|STAGE_OUT|RESIZING|REQUEUE\w*|RESV_DEL_HOLD)\s*$`)

func (j Job) active(ctx context.Context) (bool, error) {
	// Every state is asked for, since SQUEUE_STATES could otherwise hide some.
	states, err := j.call(ctx, "squeue", "--noheader", "--states=all", "--format=%T", "--jobs="+j.ID)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return false, nil // the controller has forgotten it
	}
	return unfinishedState.MatchString(states), err
}
