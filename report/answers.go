package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/units"
)

// Answer replies to one of the questions that a report opens with.
type Answer struct {
	Topic    string `json:"topic"`
	Question string `json:"question"`
	// Headline is the answer in a word or a figure; it is empty if there is none.
	Headline string `json:"headline,omitempty"`
	Text     string `json:"text"`
	// Answered is false when the input cannot tell; Text then says why.
	Answered bool `json:"answered"`
	// The text opens with each of the next three that is set.

	// Unreliable marks an answer that rests on a log of which much was skipped or guessed.
	Unreliable bool `json:"unreliable,omitempty"`
	// UpperBound marks hit ratios that hold only if nothing ever expires.
	UpperBound bool `json:"upper_bound,omitempty"`
	// Estimated marks figures that come from a sample of the objects.
	Estimated bool `json:"estimated,omitempty"`
}

// A basis is what an answer rests on.
type basis uint8

const (
	onLines basis = 1 << iota
	onSizes
	onLifetimes

	onAll = onLines | onSizes | onLifetimes
)

type question struct {
	topic, text string
	basis       basis
	answer      func() Answer
}

func (a *analysis) questions() []question {
	var leading []question
	if a.doubt(true) != "" {
		leading = append(leading, question{"input", "Can these answers be trusted?", 0, a.answerInput})
	}
	leading = append(leading, a.diagnosisQuestions()...)
	if a.overview.Streaming != nil {
		leading = append(leading, question{"streaming", "How is the video watched?", onLines, a.answerStreaming})
	}
	return append(leading,
		question{"best_hit_ratio", "What is the best possible hit ratio?", onAll, a.answerBest},
		question{"logged_cache", "How did the real cache do?", onLines, a.answerLoggedCache},
		question{"cache_size", "How large a cache is needed?", onAll, a.answerSize},
		question{"policy", "Which policy is best?", onAll, a.answerPolicy},
		question{"sharing", "What would sharing between edge servers gain?", onAll, a.answerSharing},
		question{"shield", "What would an origin shield save?", onAll, a.answerShield},
		question{"popularity", "How skewed is the traffic?", onLines, a.answerPopularity},
		question{"life_cycle", "How fast does content age?", onLines, a.answerAgeing},
		question{"twin", "How faithful is the synthetic twin?", onLines | onSizes, a.answerTwin},
	)
}

// answers returns the findings in plain sentences, each after what limits it.
func (a *analysis) answers() []Answer {
	var answers []Answer
	for _, q := range a.questions() {
		answer := q.answer()
		answer.Topic, answer.Question, answer.Answered = q.topic, q.text, answer.Headline != ""
		if answer.Answered {
			a.qualify(&answer, q.basis)
		}
		answers = append(answers, answer)
	}
	return answers
}

func (a *analysis) qualify(answer *Answer, on basis) {
	var unreliable, upperBound, estimated string
	if doubt := a.doubt(on&onSizes != 0); on != 0 && doubt != "" {
		answer.Unreliable, unreliable = true, "Unreliable: "+doubt+"."
	}
	if on&onLifetimes != 0 && a.lacksLifetimes() && !a.overview.Ranges.unplaced() {
		// The first such answer explains, and the others only remind.
		if answer.UpperBound, upperBound = true, "Hit ratios are upper bounds, for want of logged lifetimes (Cache-Control)."; answer.Topic == "best_hit_ratio" {
			upperBound, answer.Headline = a.whyUpperBound(), "at most "+answer.Headline
		}
	}
	if answer.Estimated {
		estimated = "Estimated from a sample of the objects."
	}
	answer.Text = sentences(unreliable, upperBound, estimated, answer.Text)
}

func unanswered(reason string) Answer {
	return Answer{Text: "Cannot tell: " + strings.TrimSuffix(reason, ".") + "."}
}

func (a *analysis) answerLoggedCache() Answer {
	w := a.overview.Workload
	logged := w.LoggedCache
	if logged == nil {
		return unanswered("the input does not record whether a cache hit or missed. Log its verdict (in nginx, $upstream_cache_status)")
	}
	sentence := fmt.Sprintf("It hit %s of the %s that carry its verdict", units.Percent(logged.HitRatio), units.Plural(logged.Requests, "request"))
	if w.Sizes != nil {
		sentence += ", and " + units.Percent(logged.ByteHitRatio) + " of the bytes sent for them"
	}
	if d := a.diagnosis; d != nil && !d.Reliable {
		sentence += ". " + strings.TrimSuffix(d.Summary[0], ".")
	}
	sentence += a.whyAboveBest(logged.HitRatio)
	return Answer{Headline: units.Percent(logged.HitRatio), Text: sentence + "."}
}

// whyAboveBest explains a real cache that seems to do the impossible.
func (a *analysis) whyAboveBest(logged float64) string {
	const above = ". That is above the best possible here, "
	d := a.diagnosis
	start, chunked := a.best.Measure("start_hit_ratio")
	switch {
	case a.results == nil || logged <= a.best.HitRatio()+noticeableGain:
		return ""
	case chunked && logged <= start+noticeableGain:
		return ". A verdict tells only of a request's first chunk, and counted so the best possible is " + units.Percent(start)
	case d == nil || !d.Reliable:
		return above + "which is for a cache that starts empty; the real one may have been warm"
	case d.Calibrated.Warm:
		return above + "because the real cache was warm when the log began"
	}
	return above + "because the real cache serves some copies past their lifetime, which the caches here never do"
}

// sentences joins those that are not empty.
func sentences(all ...string) string {
	return strings.Join(slices.DeleteFunc(all, func(s string) bool { return s == "" }), " ")
}

// points writes a difference between two ratios.
func points(difference float64) string { return fmt.Sprintf("%+.1f points", 100*difference) }
