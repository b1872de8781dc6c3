package safefile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestOnlyCommitChangesTheTarget(t *testing.T) {
	for want, commit := range map[string]bool{"old": false, "new": true} {
		dir := t.TempDir()
		path := filepath.Join(dir, "out")
		must(t, WriteFile(path, []byte("old")))
		f, err := Create(path)
		must(t, err)
		_, err = f.Write([]byte("new"))
		must(t, err)
		wantContent(t, path, "old")
		if commit {
			must(t, f.Commit())
		}
		f.Discard()
		wantContent(t, path, want)
		if left, _ := os.ReadDir(dir); len(left) != 1 {
			t.Errorf("the folder holds %v", left)
		}
		if f.Commit() == nil {
			t.Error("a finished file was committed")
		}
	}
}

func TestImpossibleTargetFailsAtOnce(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		"":                              "empty",
		dir:                             "names a folder",
		dir + "/new/":                   "names a folder",
		filepath.Join(dir, "no", "out"): "does not exist",
	} {
		if _, err := Create(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", path, err, want)
		}
	}
}
