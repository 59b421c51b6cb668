package report

import (
	"fmt"
	"strings"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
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
}

// Answers returns the findings in plain sentences.
func (r *Report) Answers() []Answer {
	var answers []Answer
	for _, q := range []struct {
		topic, question string
		answer          func() Answer
	}{
		{"popularity", "How skewed is the traffic?", r.answerPopularity},
		{"life_cycle", "How fast does content age?", r.answerAgeing},
		{"best_hit_ratio", "What is the best possible hit ratio?", r.answerBest},
		{"cache_size", "How large a cache is needed?", r.answerSize},
		{"policy", "Which policy is best?", r.answerPolicy},
		{"sharing", "What would sharing between edge servers gain?", r.answerSharing},
		{"logged_cache", "How did the real cache do?", r.answerLoggedCache},
		{"twin", "How faithful is the synthetic twin?", r.answerTwin},
	} {
		a := q.answer()
		a.Topic, a.Question, a.Answered = q.topic, q.question, a.Headline != ""
		answers = append(answers, a)
	}
	return answers
}

func unanswered(reason string) Answer {
	return Answer{Text: "Cannot tell: " + strings.TrimSuffix(reason, ".") + "."}
}

func (r *Report) answerPopularity() Answer {
	p := r.model.Popularity
	if p == nil {
		return unanswered(r.model.NotFitted["popularity"])
	}
	return Answer{
		Headline: "the top 1% draw " + units.Percent(r.input.Overview.Workload.Top1PercentShare),
		Text:     p.Observed.Summary + " " + p.Summary,
	}
}

func (r *Report) answerAgeing() Answer {
	life := r.model.LifeCycle
	if life == nil {
		return unanswered(r.model.NotFitted["life_cycle"])
	}
	var ageing float64
	for _, class := range life.Classes {
		if class.Kind != model.KindSteady {
			ageing += class.Share
		}
	}
	if ageing == 0 {
		return Answer{Headline: "no ageing seen", Text: life.Summary}
	}
	return Answer{Headline: units.Percent(ageing) + " of objects age", Text: life.Summary}
}

func (r *Report) answerBest() Answer {
	w := r.input.Overview.Workload
	reach := units.Percent(w.BestHitRatio) + " of " + units.Plural(w.Requests, "request")
	if w.Sizes != nil {
		reach += " and " + units.Percent(w.BestByteHitRatio) + " of their bytes"
	}
	return Answer{
		Headline: units.Percent(w.BestHitRatio),
		Text: fmt.Sprintf("A cache that keeps everything (%s) would serve %s, since an object's first request always misses. Only prefetching can do better.",
			r.capacity(r.curve.Best.Capacity), reach),
	}
}

func (r *Report) answerSize() Answer {
	if len(r.curve.Answers) == 0 {
		return unanswered("no object is requested twice, so no cache of any size would hit")
	}
	var needs []string
	for i, a := range r.curve.Answers {
		needs = append(needs, fmt.Sprintf("%s for %.0f%% of the best (a hit ratio of %s)", r.capacity(a.Capacity), 100*goals[i], units.Percent(a.HitRatio)))
	}
	const headlined = 1
	return Answer{
		Headline: fmt.Sprintf("%s for %.0f%% of the best", r.capacity(r.curve.Answers[headlined].Capacity), 100*goals[headlined]),
		Text:     "An LRU cache needs " + strings.Join(needs[:len(needs)-1], ", ") + " and " + needs[len(needs)-1] + ".",
	}
}

func (r *Report) answerLoggedCache() Answer {
	w := r.input.Overview.Workload
	logged := w.LoggedCache
	if logged == nil {
		return unanswered("the input does not record whether a cache hit or missed")
	}
	sentence := fmt.Sprintf("It hit %s of the %s that carry its verdict", units.Percent(logged.HitRatio), units.Plural(logged.Requests, "request"))
	if w.Sizes != nil {
		sentence += ", and " + units.Percent(logged.ByteHitRatio) + " of the bytes sent for them"
	}
	if logged.HitRatio > w.BestHitRatio {
		sentence += ". That is above the best possible here because the real cache was already warm"
	}
	return Answer{Headline: units.Percent(logged.HitRatio), Text: sentence + "."}
}

// faithful is the mean error of the hit ratio up to which a twin can stand in.
const faithful = 0.02

func (r *Report) answerTwin() Answer {
	lru, worst := r.comparison.Curves[0], r.comparison.Curves[0]
	for _, curve := range r.comparison.Curves {
		if curve.Mean > worst.Mean {
			worst = curve
		}
	}
	sentence := fmt.Sprintf("Over caches of %s to %s of the footprint, LRU's hit ratio on the twin is off by %.1f points on average",
		lru.Points[0].Size, lru.Points[len(lru.Points)-1].Size, 100*lru.Mean)
	if r.unit == replay.Bytes {
		sentence += fmt.Sprintf(" and its byte hit ratio by %.1f", 100*lru.ByteMean)
	}
	sentence += fmt.Sprintf("; of %d policies the worst, %s, is off by %.1f. ", len(r.comparison.Curves), worst.Policy, 100*worst.Mean)
	if worst.Mean <= faithful {
		sentence += "The twin can stand in for the log, and its model holds no URL or address."
	} else {
		sentence += "Use the twin for trends, and the log itself for figures."
	}
	return Answer{Headline: fmt.Sprintf("off by %.1f points", 100*worst.Mean), Text: sentence}
}

func (r *Report) capacity(n int64) string {
	if r.unit == replay.Objects {
		return units.Plural(n, "object")
	}
	return units.Bytes(n)
}

// points writes a difference between two ratios.
func points(difference float64) string { return fmt.Sprintf("%+.1f points", 100*difference) }
