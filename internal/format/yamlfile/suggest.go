package yamlfile

import (
	"fmt"
	"strings"
)

// Suggest returns " (did you mean ...?)" with the choice that is nearest to
// word, or "" if none is near.
func Suggest(word string, choices []string) string {
	const maxEdits = 3
	typed := []rune(strings.ToLower(word))
	best, fewest := "", min((len(typed)+1)/3, maxEdits)+1
	for _, choice := range choices {
		meant := []rune(strings.ToLower(choice))
		if max(len(typed)-len(meant), len(meant)-len(typed)) >= fewest {
			continue
		}
		if d := distance(typed, meant); d < fewest {
			best, fewest = choice, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", best)
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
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
	}
	return row[len(b)]
}
