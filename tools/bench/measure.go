package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// command is a program and its arguments. One whose program is "", as for a
// peer that was not given, is skipped.
type command []string

// timing is what one command cost. It is zero for a skipped command.
type timing struct {
	wall, cpu time.Duration
	// Peaks in bytes, known on Linux only. Memory is all that was resident; heap
	// leaves out mapped files, which the system can drop at any time.
	memory, heap int64
	stdout       []byte
}

// compare runs the commands in turns, and returns each one's median run.
func (b *bench) compare(ctx context.Context, commands ...command) ([]timing, error) {
	runs := make([][]timing, len(commands))
	for range b.repeats {
		for i, c := range commands {
			t, err := b.measure(ctx, c)
			if err != nil {
				return nil, err
			}
			runs[i] = append(runs[i], t)
		}
	}
	medians := make([]timing, len(commands))
	for i, timings := range runs {
		slices.SortFunc(timings, func(a, b timing) int { return cmp.Compare(a.wall, b.wall) })
		medians[i] = timings[len(timings)/2]
	}
	return medians, nil
}

// measure runs a command once, in the folder of the inputs.
func (b *bench) measure(ctx context.Context, c command) (timing, error) {
	if c[0] == "" {
		return timing{}, nil
	}
	// Replacing the last run's output would add the time to free and flush it.
	if at := slices.Index(c, "-o"); at >= 0 && strings.HasSuffix(c[at+1], ".arrow") {
		_ = os.Remove(b.path(filepath.Base(c[at+1])))
	}
	var stdout, stderr bytes.Buffer
	process := exec.CommandContext(ctx, c[0], c[1:]...)
	process.Dir, process.Stdin, process.Stdout, process.Stderr = b.dir, b.stdin, &stdout, &stderr
	start := time.Now()
	if err := process.Start(); err != nil {
		return timing{}, err
	}
	ended, peaks := make(chan struct{}), make(chan timing)
	go func() { peaks <- watchMemory(process.Process.Pid, ended) }()
	err := process.Wait()
	wall := time.Since(start)
	close(ended)
	t := <-peaks
	if err != nil {
		const lastBytes = 1000
		return timing{}, fmt.Errorf("%s: %w\n%s", strings.Join(c, " "), err, stderr.Bytes()[max(stderr.Len()-lastBytes, 0):])
	}
	t.wall, t.cpu, t.stdout = wall, process.ProcessState.UserTime()+process.ProcessState.SystemTime(), stdout.Bytes()
	fmt.Fprintf(b.log, "%8s  %s\n", seconds(wall), strings.ReplaceAll(strings.Join(c, " "), b.dir, "."))
	return t, nil
}

// watchMemory polls, because the peak that the system reports at exit includes
// the memory of the parent, and does not tell heap from mapped files.
func watchMemory(pid int, ended <-chan struct{}) timing {
	read := func(key string) int64 {
		field := procField(fmt.Sprintf("/proc/%d/status", pid), key)
		kibibytes, _ := strconv.ParseInt(strings.TrimSuffix(field, " kB"), 10, 64) // 0 if absent
		return kibibytes << 10
	}
	ticker := time.NewTicker(20 * time.Millisecond)
	defer ticker.Stop()
	var peak timing
	for {
		select {
		case <-ended:
			return peak
		case <-ticker.C:
			peak.memory, peak.heap = max(peak.memory, read("VmHWM")), max(peak.heap, read("RssAnon"))
		}
	}
}
