package topology

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
	"sync"
)

// Each file is a built-in config. Its first line, a comment, is its summary.
//
//go:embed builtin/*.toml
var builtinFiles embed.FS

// defaultName is the built-in that every other config starts from.
const defaultName = "thesis"

// Builtin is a config that comes with Tramway.
type Builtin struct {
	Name    string
	Summary string // one line
	Text    string // commented TOML, to start a config of one's own from
}

// Builtins returns the built-in configs: thesis, then the others by name.
func Builtins() []Builtin {
	var all []Builtin
	for _, file := range must(fs.ReadDir(builtinFiles, "builtin")) {
		text := string(must(builtinFiles.ReadFile("builtin/" + file.Name())))
		first, _, _ := strings.Cut(text, "\n")
		b := Builtin{strings.TrimSuffix(file.Name(), ".toml"), strings.Trim(first, "# \r"), text}
		if b.Name == defaultName {
			all = slices.Insert(all, 0, b)
		} else {
			all = append(all, b)
		}
	}
	return all
}

// defaults is read once, and only ever copied.
var defaults = sync.OnceValue(func() *Config {
	return must(new(Config).parse(defaultName, []byte(Builtins()[0].Text), nil))
})

// must is for the embedded files, which no input can spoil.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
