package memory

import (
	"testing"
	"testing/fstest"
)

func TestAvailableHonoursControlGroups(t *testing.T) {
	for name, test := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no group": {nil, 2048},
		"no limit": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, 2048},
		"limit on an ancestor": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "1000\n",
			"sys/fs/cgroup/job/memory.stat":     "anon_thp 5\nanon 300\nfile 600\n",
		}, 700},
		"ulimit": {map[string]string{"proc/self/limits": "Max data size     1600    unlimited  bytes\n", "proc/self/status": "VmData:\t   1 kB\n"}, 476},
		"version 1": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/x\n4:memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "500\n",
		}, 500},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 9 kB\nMemAvailable:   2 kB\n")}}
		for path, data := range test.files {
			root[path] = &fstest.MapFile{Data: []byte(data)}
		}
		if got, ok := availableIn(root, 100); got != test.want || !ok {
			t.Errorf("%s: got %d, %v; want %d", name, got, ok, test.want)
		}
	}
}
