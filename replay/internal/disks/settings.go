// Package disks is the storage node of the clustered news server of Kim, Choi,
// Jung, Kang, Park and Chung, "Clustered Multimedia NOD: Popularity-Based Article
// Prefetching and Placement", sections 2 and 5: articles striped over disks, with
// replicas, read block by block against deadlines by the streams that the control
// node admits.
package disks

import (
	"math"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/internal/periods"
)

// Params describes what Parse reads.
var Params = []catalog.Param{
	{Name: "disks", Default: "4", Help: "storage disks"},
	{Name: "disk-size", Default: "auto", Help: "capacity of each disk; auto holds all articles twice"},
	{Name: "bandwidth", Default: "15MiB", Help: "what each disk reads in a second"},
	{Name: "block", Default: "256KiB", Help: "unit of striping and reading"},
	{Name: "rate", Default: "1MiB", Help: "what a stream plays in a second"},
	{Name: "deadline", Default: "auto", Help: "time allowed for reading a block; auto is the time it plays"},
	{Name: "article", Default: "auto", Help: "size of every article on the disks; auto is the trace's, or 30MiB if it has none"},
	{Name: "users", Default: "auto", Help: "keep this many users playing back to back; auto follows the trace's times, or without times is what the disks sustain"},
	{Name: "admit", Default: "auto", Help: "streams admitted to the disks at once, or all; auto is what the disks sustain"},
	{Name: "replicas", Default: "eq3", Help: "who gets the spare room: eq3 (Equation 3), band, hottest or none"},
	{Name: "band", Default: "10%-20%", Help: "the popularity ranks that replicas=band puts on every disk"},
	{Name: "aim", Default: "auto", Help: "popularity rank, as a share of the articles, at which Equation 3 peaks; auto is just below the cache"},
	{Name: "c", Default: "auto", Help: "the c of Equation 3, -1.5 to 1.5, instead of aim"},
	{Name: "period", Default: "auto", Help: "time or requests between choices of replicas; auto is 1d, at most 1/16 of the trace"},
	{Name: "oracle", Default: "false", Help: "choose replicas once, knowing the whole trace's popularities"},
}

const (
	maxDisks       = 256
	maxUsers       = 1_000_000
	maxShift       = 1.5
	defaultArticle = 30 << 20
)

// Replication names the rule that shares out the disks' spare room.
type Replication string

// The rules.
const (
	Equation3  Replication = "eq3"
	Band       Replication = "band"
	Hottest    Replication = "hottest"
	NoReplicas Replication = "none"
)

// Settings describe a server. Sizes are in bytes and speeds in bytes a second.
// Zero stands for auto in DiskSize, Deadline, Article, Users and Admit.
type Settings struct {
	Disks           int
	DiskSize        int64
	Bandwidth, Rate int64
	Block, Article  int64
	Deadline        time.Duration
	Users, Admit    int

	Replicas   Replication
	Aim, Shift *float64 // nil is auto; Shift is the paper's c
	From, To   float64  // the ranks of Band, as shares of the articles
	Period     periods.Length
	Oracle     bool
}

// Parse reads Params. It leaves a bad value for args.Err.
func Parse(args *spec.Args) Settings {
	given := func(name string) bool { return !strings.EqualFold(args.Text(name), "auto") }
	size := func(name string) int64 {
		n := args.Bytes(name)
		if n <= 0 {
			args.Reject(name, "a size above zero")
		}
		return max(n, 1)
	}
	s := Settings{
		Disks: args.Int("disks", 1, maxDisks), Bandwidth: size("bandwidth"), Rate: size("rate"), Block: size("block"),
		Replicas: Replication(args.Choice("replicas", string(Equation3), string(Band), string(Hottest), string(NoReplicas))),
		Period:   periods.Parse(args, "period"), Oracle: args.Bool("oracle"),
	}
	if given("disk-size") {
		s.DiskSize = size("disk-size")
	}
	if given("article") {
		s.Article = size("article")
	}
	if given("deadline") {
		if s.Deadline = args.Duration("deadline"); s.Deadline < time.Microsecond {
			args.Reject("deadline", "auto or a time of at least 1us")
		}
	}
	if given("users") {
		s.Users = args.Int("users", 1, maxUsers)
	}
	if strings.EqualFold(args.Text("admit"), "all") {
		s.Admit = math.MaxInt
	} else if given("admit") {
		s.Admit = args.Int("admit", 1, maxUsers)
	}
	if given("aim") {
		s.Aim = new(args.Float("aim", 0, 1))
	}
	if given("c") {
		s.Shift = new(args.Float("c", -maxShift, maxShift))
	}
	s.From, s.To = parseBand(args)
	s.check(args)
	return s
}

func parseBand(args *spec.Args) (from, to float64) {
	first, last, _ := strings.Cut(args.Text("band"), "-")
	from, errFrom := units.ParseShare(first)
	to, errTo := units.ParseShare(last)
	if errFrom != nil || errTo != nil || from >= to {
		args.Reject("band", "two rising shares, as in 10%-20%")
	}
	return from, to
}

func (s Settings) check(args *spec.Args) {
	if args.Given("band") && s.Replicas != Band {
		args.Reject("band", "it only with replicas=band")
	}
	if s.Aim != nil && s.Shift != nil {
		args.Reject("c", "either c or aim, not both")
	}
	if s.Oracle && args.Given("period") {
		args.Reject("period", "it only without oracle=true")
	}
	for _, name := range []string{"aim", "c"} {
		if args.Given(name) && s.Replicas != Equation3 {
			args.Reject(name, "it only with replicas=eq3")
		}
	}
	// The clock counts whole microseconds in 63 bits.
	for _, name := range []string{"bandwidth", "rate"} {
		seconds := float64(s.Block) / float64(max(args.Bytes(name), 1))
		if seconds < 1e-6 || seconds > 3600 {
			if !args.Given(name) {
				name = "block"
			}
			args.Reject(name, "a value at which a block takes from 1us to 1h to read and to play")
		}
	}
}

// blockTime returns the microseconds that a block takes at the given speed.
func (s Settings) blockTime(speed int64) int64 {
	return int64(float64(s.Block) * 1e6 / float64(speed))
}

// sustained returns how many streams the disks can feed at once.
func (s Settings) sustained() float64 {
	return float64(s.Disks) * float64(s.Bandwidth) / float64(s.Rate)
}
