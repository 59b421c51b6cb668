package formats

import (
	"encoding/binary"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// Format says how to recognise and read one format. A text format has open, a
// binary one has Binary, and the two kinds of table have neither.
type Format struct {
	// claims reports whether detection should try the format; nil means always.
	claims func(*Sample) bool
	// open makes a parser. Its error says which flag would help.
	open   func(*Sample) (Layout, error)
	traits traits
	// fields is for fixedFields.
	fields string

	Binary *Binary
}

type traits uint8

const (
	// declared formats name their fields, so they fit even with no good line.
	declared traits = 1 << iota
	// takesColumns formats obey --columns.
	takesColumns
	// prefixable lines may have passed through syslog or a container runtime.
	prefixable
	// bare formats are so plain that most lines must fit to be believed.
	bare
)

// Layout is how the lines of one file are read.
type Layout struct {
	Name   string
	Parser Parser
	// Preamble counts the lines of title and header before the data.
	Preamble int
	// Multiline is set if a quoted field may hold line breaks.
	Multiline bool
	// Notes tell the user of guesses.
	Notes  []string
	Fields []Field
	// Timed is set if the sample has times, and GuessedUnit if they are numbers
	// whose unit nothing names.
	Timed, GuessedUnit bool
}

// IsLike reports whether two layouts are of one format, with the same fields and no
// doubt about them.
func (l *Layout) IsLike(other *Layout) bool {
	clock := clockOf(l.Parser)
	return l.Name == other.Name && l.Notes == nil && other.Notes == nil && (clock == nil || clock.Order == clockOf(other.Parser).Order) &&
		slices.EqualFunc(l.Fields, other.Fields, func(a, b Field) bool { return a.Role == b.Role && a.Column == b.Column })
}

// Binary describes a file of fixed records.
type Binary struct {
	Fits func(head []byte) bool // nil: never detected
	// Open, if set, returns the version of the format that a file has.
	Open func(head []byte) (*Binary, error)

	Header, Width int
	Timed, Sized  bool
	Decode        func(data []byte, width int, out Records)
	// Operation is nil if the records have none.
	Operation func(record []byte) (method []byte, ttl int64)
}

// Records has room for all the records of some data, by column. A format sets only
// the columns that it has.
type Records struct {
	IDs          []uint64
	Times, Sizes []int64
}

// BinaryHead is how much of a file Fits and Open need.
const BinaryHead = lcsHeader

func row(format Format, name, summary string, aliases ...string) spec.Row[Format] {
	return spec.Row[Format]{Entry: catalog.Entry{Name: name, Aliases: aliases, Summary: summary}, Value: format}
}

// Table lists the formats. Of two that fit equally well the earlier wins.
var Table = spec.Table[Format]{Kind: "format", Rows: []spec.Row[Format]{
	row(s3, "s3", "Amazon S3 server access log"),
	row(envoy, "envoy", "Envoy and Istio default text log", "istio"),
	row(icecast, "icecast", "Icecast access log: combined, then the seconds listened"),
	row(combined, "combined", "NCSA combined log, also with a virtual host, forwarded-for lists or extra fields",
		"ncsa", "apache", "nginx", "ingress-nginx", "traefik", "varnish"),
	row(common, "common", "NCSA Common Log Format", "clf"),
	row(w3c, "w3c", "W3C extended log, read by its #Fields lines", "iis", "cloudfront", "shoutcast", "wowza"),
	row(squid, "squid", "Squid native access log"),
	row(haproxy, "haproxy", "HAProxy HTTP log"),
	row(elb, "alb", "AWS Application and Classic Load Balancer logs", "elb"),
	row(caddy.format(), "caddy", "Caddy JSON access log"),
	row(traefik.format(), "traefik-json", "Traefik JSON access log"),
	row(cloudflare.format(), "cloudflare", "Cloudflare Logpush or Logpull HTTP requests"),
	row(akamai.format(), "akamai", "Akamai DataStream 2 JSON"),
	row(fastly.format(), "fastly", "Fastly JSON with the usual field names"),
	row(googleCloud.format(), "gcp", "Google Cloud load balancer, Cloud CDN and Media CDN log entries", "google-cloud", "media-cdn"),
	row(azure.format(), "azure", "Azure Front Door and Azure CDN access log", "front-door"),
	row(envoyJSON.format(), "envoy-json", "Envoy and Istio JSON log", "istio-json"),
	row(anyJSON, "json", "JSON lines with the usual names, as from nginx, or with --columns", "jsonl", "ndjson", "nginx-json"),
	row(bunny.format(), "bunny", "Bunny CDN log"),
	row(keyCDN.format(), "keycdn", "KeyCDN log"),
	row(msr.format(), "msr", "MSR Cambridge block trace"),
	row(alibaba.format(), "alibaba", "Alibaba cloud block trace"),
	row(tencentBlocks.format(), "tencent-block", "Tencent cloud block trace"),
	row(tencentPhotos.format(), "tencent-photo", "Tencent photo cache trace"),
	row(spc.format(), "spc", "SPC block trace, as in the UMass storage traces"),
	row(ibm.format(), "ibm", "IBM object store trace"),
	row(youTube.format(), "youtube", "UMass YouTube trace"),
	row(wikiBench.format(), "wikibench", "WikiBench trace of Wikipedia"),
	row(twitter, "twitter", "Twitter cache trace: time,key,key size,value size,client,operation,TTL"),
	row(arc, "arc", "ARC block trace: first block, block count, two ignored numbers", "lis"),
	row(webcachesim, "webcachesim", "Trace for webcachesim or LRB: time id size", "lrb"),
	row(delimited, "csv", "Any delimited text, by its header or --columns", "tsv", "delimited"),
	row(ids, "ids", "One id a line, as in the LIRS traces", "lirs", "txt"),
	row(Format{Binary: &lcs}, "lcs", "Binary trace of libCacheSim with a header, versions 1 to 8"),
	row(Format{Binary: &vscsi}, "vscsi", "Binary block trace of VMware, as from CloudPhysics"),
	row(Format{Binary: &oracleGeneral}, "oracleGeneral", "Binary trace of libCacheSim"),
	row(binaryIDs(4, binary.BigEndian), "i32be", "Big-endian 32-bit ids, as in the cache2k traces; needs --format", "cache2k", "int32be"),
	row(binaryIDs(4, binary.LittleEndian), "i32le", "Little-endian 32-bit ids; needs --format", "int32le"),
	row(binaryIDs(8, binary.BigEndian), "i64be", "Big-endian 64-bit ids; needs --format", "int64be"),
	row(binaryIDs(8, binary.LittleEndian), "i64le", "Little-endian 64-bit ids; needs --format", "int64le"),
	row(Format{}, "arrow", "Arrow IPC file or stream, from wlab or another tool", "feather"),
	row(Format{}, "parquet", "Parquet file, from wlab or another tool"),
}}

// Lookup returns the format with the given name or alias, and its own name.
func Lookup(name string) (Format, string, error) {
	format, args, err := Table.Parse(name)
	if err != nil {
		return format, "", err
	}
	return format, args.Name(), nil
}

// IsText reports whether the format is read line by line.
func (f Format) IsText() bool { return f.open != nil }

// TakesColumns reports whether --columns means anything to the format.
func (f Format) TakesColumns() bool {
	return f.traits&takesColumns != 0 || !f.IsText() && f.Binary == nil
}
