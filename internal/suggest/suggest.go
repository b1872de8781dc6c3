// Package suggest finds the word that a user probably meant.
package suggest

import (
	"fmt"
	"strings"
)

// Closest returns the candidate nearest to word, ignoring case, if it is near
// enough to be a slip: a third of the letters wrong at most, or word cut short.
// Of equally near candidates it returns the first.
func Closest(word string, candidates []string) (string, bool) {
	word = strings.ToLower(word)
	typed := []rune(word)
	if len(typed) == 0 {
		return "", false
	}
	limit := max(1, len(typed)/3)
	best, least := "", limit+2
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		meant := []rune(lower)
		if len(typed) >= 3 && strings.HasPrefix(lower, word) && limit+1 < least {
			best, least = candidate, limit+1 // any real near miss beats it
		}
		if max(len(meant)-len(typed), len(typed)-len(meant)) > limit {
			continue
		}
		if d := distance(typed, meant); d <= limit && d < least && d < len(typed) {
			best, least = candidate, d
		}
	}
	return best, best != ""
}

// Hint returns `; did you mean "x"?`, to end a message with, or nothing if no
// candidate is close to word.
func Hint(word string, candidates []string) string {
	if best, ok := Closest(word, candidates); ok {
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return ""
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			change := last[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
