package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"ingest-parquet", "Parquet that DuckDB wrote, with URLs as strings, to Arrow and through LRU; needs --duckdb", ingestParquet})
}

// duckRequests selects a log of about one distinct URL for ten requests.
const duckRequests = `SELECT to_timestamp(1700000000 + i / 100) AS ts,
	'https://cdn.example.com/assets/' || md5(floor(pow(%[1]d / 4, hash(i) %% 1000000 / 1e6))::VARCHAR) || '.jpg' AS url,
	1000 + hash(url) %% 50000 AS bytes, 200 AS status, '10.0.' || i %% 250 || '.' || hash(i) %% 200 AS client_ip,
	'Mozilla/5.0 ' || i %% 50 AS user_agent FROM range(%[1]d) t(i)`

func ingestParquet(ctx context.Context, b *bench) error {
	count := b.requests(2_000_000)
	b.table(fmt.Sprintf("%s rows of DuckDB's Parquet: a time, a URL, bytes, a status, a client and an agent.", units.Count(count)),
		"written with", "wlab ingest", "CPU time", "wlab replay, LRU", "CPU time")
	for _, kind := range []struct{ name, options string }{{"defaults", "FORMAT parquet"}, {"zstd", "FORMAT parquet, COMPRESSION zstd"}} {
		table, err := b.input(fmt.Sprintf("duckdb-%d-%s.parquet", count, kind.name), func(path string) error {
			if duckdb.path == "" {
				return errors.New("pass --duckdb, which writes the input")
			}
			sql := fmt.Sprintf("COPY (%s) TO 'partial.parquet' (%s)", fmt.Sprintf(duckRequests, count), kind.options)
			if _, err := b.measure(ctx, command{duckdb.path, "-c", sql}); err != nil {
				return err
			}
			return os.Rename(b.path("partial.parquet"), path)
		})
		if err != nil {
			return err
		}
		timings, err := b.compare(ctx, b.ingestCommand(table), b.replayCommand(table, "lru", "10%"))
		if err != nil {
			return err
		}
		if err := checkRequests(timings[0], count); err != nil {
			return err
		}
		b.row(kind.name, seconds(timings[0].wall), seconds(timings[0].cpu), seconds(timings[1].wall), seconds(timings[1].cpu))
	}
	return nil
}
