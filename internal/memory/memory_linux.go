package memory

import (
	"io/fs"
	"os"
	"path"
	"runtime/metrics"
	"strconv"
	"strings"
)

func available() (int64, bool) { return availableIn(os.DirFS("/"), idleHeap()) }

// idleHeap returns what the heap has mapped and does not use.
func idleHeap() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}

// availableIn returns the machine's free memory, or less under ulimit -d or the
// limit of a control group, which is how containers and Slurm jobs are confined.
func availableIn(root fs.FS, idleHeap int64) (int64, bool) {
	kibibytes, ok := readNumber(root, "proc/meminfo", "MemAvailable:")
	free := kibibytes << 10
	if limit, limited := readNumber(root, "proc/self/limits", "Max data size"); limited {
		// This limit also counts the holes in the heap, which a large array cannot reuse.
		mapped, _ := readNumber(root, "proc/self/status", "VmData:")
		free = min(free, limit-limit/8-mapped<<10+idleHeap)
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // no file, no limit
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		files, known := hierarchies[fields[1]]
		if !known {
			continue
		}
		// Any ancestor of the group may hold the limit.
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			dir := path.Join(files.mount, group)
			if limit, limited := readNumber(root, path.Join(dir, files.limit), ""); limited {
				used, _ := readNumber(root, path.Join(dir, "memory.stat"), files.used)
				free = min(free, limit-used)
			}
			if group == "/" {
				break
			}
		}
	}
	return free, ok
}

// hierarchies has the files of versions 2 and 1, by their list of controllers.
// The page cache is not counted as used, since it gives way.
var hierarchies = map[string]struct{ mount, limit, used string }{
	"":       {"sys/fs/cgroup", "memory.max", "anon "},
	"memory": {"sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "},
}

// readNumber returns the number after label on the first line that starts so.
func readNumber(root fs.FS, name, label string) (int64, bool) {
	data, _ := fs.ReadFile(root, name) // no file, no number
	for line := range strings.Lines(string(data)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(number, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
