package report

import (
	"fmt"
	"strings"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// notableLoss is the share of the lines, bytes or lifetimes that may be missing
// before answers are marked.
const notableLoss = 0.05

func (a *analysis) skippedMuch() bool { return a.overview.SkippedShare() > notableLoss }

func (a *analysis) guessedMuch() bool { return a.overview.GuessedByteShare > notableLoss }

// keysHoldCMCD reports whether many requests cannot hit here for a reason that no
// cache of video leaves standing.
func (a *analysis) keysHoldCMCD() bool {
	const looked = 1000
	names, holding := a.replayed.Names(traces.Object), 0
	for i := range looked {
		if strings.Contains(names.At(int32(i*names.Len()/looked)), "CMCD=") {
			holding++
		}
	}
	return holding > notableLoss*looked
}

// doubt says in a few words why an answer is unreliable, or is empty.
func (a *analysis) doubt(restsOnSizes bool) string {
	var doubts []string
	if a.skippedMuch() {
		doubts = append(doubts, units.Percent(a.overview.SkippedShare())+" of the lines were skipped")
	}
	if restsOnSizes && a.guessedMuch() {
		doubts = append(doubts, "sizes are guessed for "+units.Percent(a.overview.GuessedByteShare)+" of the bytes")
	}
	if restsOnSizes && a.keysHoldCMCD() {
		doubts = append(doubts, "the keys hold the players' CMCD reports, which differ on every request")
	}
	return strings.Join(doubts, ", and ")
}

func (a *analysis) answerInput() Answer {
	o := a.overview
	answer := Answer{Text: "Not fully: " + a.doubt(true) + "."}
	if a.keysHoldCMCD() {
		answer.Headline, answer.Text = "keys hold CMCD", answer.Text+" Pass --drop-query CMCD."
	}
	if a.guessedMuch() {
		answer.Headline = units.Percent(o.GuessedByteShare) + " of bytes guessed"
	}
	if a.skippedMuch() {
		answer.Headline = units.Percent(o.SkippedShare()) + " of lines skipped"
		answer.Text = sentences(answer.Text, describeSkip(o.Skips[0]), "What is left may be a different workload: check --format, --columns or --log-format.")
	}
	if a.guessedMuch() {
		answer.Text = sentences(answer.Text, o.describeGuesses(), "Log each object's size (in nginx, $upstream_http_content_length).")
	}
	return answer
}

func describeSkip(skip ingest.Skip) string { return "wlab " + skip.String() + "." }

func (o Overview) describeGuesses() string {
	return fmt.Sprintf("The median size, %s, stands in for %s of the %s analysed (%s of their bytes), which were never seen with a body.",
		units.Bytes(o.MedianSize), units.Count(int64(o.GuessedSizes)), units.Plural(int64(o.Workload.Objects), "object"), units.Percent(o.GuessedByteShare))
}
