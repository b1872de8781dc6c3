package main

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers gives each top-level folder's height. A package may import only its own folder and lower ones.
var layers = map[string]int{
	"occamish": 1, "topology": 1, "traces": 1,
	"links": 2, "scsi": 2,
	"nodes": 3, "firmware": 4, "emu": 5, "internal": 6, "debug": 7, "cmd": 8, "docs": 8,
}

// leaves import nothing of Tramway's, so anyone may import them.
var leaves = []string{"internal/suggest", "internal/safefile", "internal/sizing"}

func TestImportsRunDownward(t *testing.T) {
	const root = "../.."
	checked := 0
	err := filepath.WalkDir(root, func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || dir == root {
			return err
		}
		if strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata" {
			return filepath.SkipDir
		}
		pkg, _ := build.ImportDir(dir, 0) // a folder without Go files has no imports
		path := strings.TrimPrefix(filepath.ToSlash(dir), root+"/")
		from, _, _ := strings.Cut(path, "/")
		for _, imported := range pkg.Imports {
			imported, ours := strings.CutPrefix(imported, "tramway/")
			to, _, _ := strings.Cut(imported, "/")
			if !ours || slices.Contains(leaves, imported) {
				continue
			}
			if checked++; slices.Contains(leaves, path) || to != from && layers[to] >= layers[from] {
				t.Errorf("%s imports %s", path, imported)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}
