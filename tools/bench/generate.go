package main

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/wlab/wlab/internal/units"
)

var twoDIO = newPeer("2dio", "2DIO's trace-gen at `PATH`")

func init() {
	register(suite{"generate", "presets and twins to Arrow, beside 2DIO", generateRates})
	register(suite{"generate-scale", "time and heap as a generated trace grows tenfold, to 200M requests", generateScale})
}

// workload is a name and the flags of wlab generate that make it.
type workload struct {
	name  string
	flags []string
}

const generatedTrace = "generated.arrow"

// workloads has twins of a small and of a large catalogue, since the second
// does not fit the processor's caches.
func (b *bench) workloads(ctx context.Context, objects int64) ([]workload, error) {
	catalogue := units.Count(objects) + " objects"
	zipf := workload{"zipf, " + catalogue, []string{"--preset", "zipf", "--set", fmt.Sprint("objects=", objects)}}
	medisyn := workload{"medisyn", []string{"--preset", "medisyn"}}
	small, err := b.twinOf(ctx, medisyn, "medisyn", b.requests(20_000_000)/20)
	if err != nil {
		return nil, err
	}
	large, err := b.twinOf(ctx, zipf, fmt.Sprint("zipf-", objects), 10*objects)
	return []workload{zipf, medisyn, small, large}, err
}

func (b *bench) twinOf(ctx context.Context, w workload, stem string, requests int64) (workload, error) {
	path, err := b.input(fmt.Sprintf("%s-%d.model.json", stem, requests), func(path string) error {
		if _, err := b.measure(ctx, b.generateCommand(w, requests)); err != nil {
			return err
		}
		_, err := b.measure(ctx, command{b.wlab, "fit", generatedTrace, "-o", path})
		return err
	})
	return workload{"twin of " + w.name, []string{"--model", path}}, err
}

func (b *bench) generateCommand(w workload, requests int64) command {
	return append(command{b.wlab, "generate", "--requests", strconv.FormatInt(max(requests, 1), 10), "-o", generatedTrace}, w.flags...)
}

func generateRates(ctx context.Context, b *bench) error {
	requests := b.requests(20_000_000)
	objects := max(requests/10, 1)
	workloads, err := b.workloads(ctx, objects)
	if err != nil {
		return err
	}
	defer os.Remove(b.path(generatedTrace))
	// 2DIO prints its trace, which is sent nowhere; wlab writes a file.
	peer := command{""}
	if twoDIO.path != "" {
		peer = command{"sh", "-c", `exec "$@" > /dev/null`, "sh", twoDIO.path, "-m", fmt.Sprint(objects), "-n", fmt.Sprint(requests), "-p", "0.5"}
	}
	commands := []command{peer}
	for _, w := range workloads {
		commands = append(commands, b.generateCommand(w, requests))
	}
	timings, err := b.compare(ctx, commands...)
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("%s requests, generated and written to Arrow.", units.Count(requests)), "workload", "time", "rate", "speed-up over 2DIO", "heap")
	for i, t := range timings[1:] {
		b.row(workloads[i].name, seconds(t.wall), perSecond(requests, t), speedUp(timings[0], t), mebibytes(t.heap))
	}
	if theirs := timings[0]; twoDIO.path != "" {
		b.row(fmt.Sprintf("2DIO, %s addresses", units.Count(objects)), seconds(theirs.wall), perSecond(requests, theirs), "", mebibytes(theirs.heap))
	}
	return nil
}

// generateScale runs each command once, as the longest write gigabytes.
func generateScale(ctx context.Context, b *bench) error {
	most := b.requests(200_000_000)
	workloads, err := b.workloads(ctx, max(most/100, 1))
	if err != nil {
		return err
	}
	defer os.Remove(b.path(generatedTrace))
	b.table("Generated traces, written to Arrow.", "workload", "requests", "time", "rate", "heap")
	for _, w := range workloads[:3] {
		for _, requests := range []int64{most / 10, most} {
			t, err := b.measure(ctx, b.generateCommand(w, requests))
			if err != nil {
				return err
			}
			b.row(w.name, units.Count(requests), seconds(t.wall), perSecond(requests, t), mebibytes(t.heap))
		}
	}
	return nil
}
