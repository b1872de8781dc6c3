// Package papers lists the papers that can be reproduced. Each has a file here
// that calls add from init.
package papers

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"tramway/internal/lab/reproduce"
	"tramway/internal/suggest"
)

var byName = map[string]reproduce.Paper{}

func add(p reproduce.Paper) { byName[p.Name] = p }

// Names lists the papers in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(byName)) }

// Find returns the paper of that name.
func Find(name string) (reproduce.Paper, error) {
	p, ok := byName[name]
	if !ok {
		return p, fmt.Errorf("no paper is called %q (there are %s)%s", name, strings.Join(Names(), ", "), suggest.Hint(name, Names()))
	}
	return p, nil
}
