package sessions

import (
	"slices"

	"github.com/wlab/wlab/internal/media"
)

// closest returns the eligible family with the most of its path in common with
// this one, and of those the latest.
func (f *family) closest(visits []visit, eligible func(*visit) bool) *family {
	var best *visit
	var bestScore int
	for i := range visits {
		if v := &visits[i]; v.family != f && eligible(v) {
			if score := likeness(f.key, v.family.key); best == nil || score > bestScore || score == bestScore && v.order > best.order {
				best, bestScore = v, score
			}
		}
	}
	if best == nil {
		return nil
	}
	return best.family
}

// likeness is the length of the words that two keys share, those of a common
// beginning counted twice, less one for each word that only b has.
func likeness(a, b string) int {
	words, score, inOrder := slices.Collect(media.Words(b)), 0, true
	for i, word := range slices.Collect(media.Words(a)) {
		inOrder = inOrder && i < len(words) && words[i] == word
		if slices.Contains(words, word) {
			score += len(word)*(1+count(inOrder)) + 1
		}
	}
	return score - len(words)
}

// findOwnWords keeps, of each leading manifest's words, the hashes and those that
// few others have.
func findOwnWords(all []*family) {
	const mostOwners = 3
	owners := map[string]int{}
	for _, f := range all {
		if f.leadsAway() {
			f.words = slices.Compact(slices.Sorted(media.Words(f.key)))
			for _, word := range f.words {
				owners[word]++
			}
		}
	}
	for _, f := range all {
		f.words = slices.DeleteFunc(f.words, func(word string) bool { return len(word) < 2 || owners[word] > mostOwners && !media.IsOpaque(word) })
	}
}
