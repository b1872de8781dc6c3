package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The example is built as docs/firmware.md says: in a module of its own, which
// can import only what Tramway exports.
func TestTheExampleRunsFromAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	tramway, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	read := func(path string) string {
		b, err := os.ReadFile(filepath.Join(tramway, path))
		if err != nil {
			t.Fatal(err)
		}
		return string(b)
	}
	module := t.TempDir()
	for name, text := range map[string]string{"main.go": read("docs/ring/main.go"), "go.sum": read("go.sum")} {
		if err := os.WriteFile(filepath.Join(module, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	run := func(stdin string, args ...string) string {
		command := exec.Command("go", args...)
		var stderr strings.Builder
		command.Dir, command.Stdin, command.Stderr = module, strings.NewReader(stdin), &stderr
		out, err := command.Output()
		if err != nil {
			t.Fatalf("go %v: %v\n%s", args, err, &stderr)
		}
		return string(out)
	}
	run("", "mod", "init", "ring")
	run("", "mod", "edit", "-require=tramway@v0.0.0", "-replace=tramway="+tramway)

	hops := run("", "run", "-mod=mod", ".")
	if !strings.HasSuffix(hops, "relay /root/a/b/c\n") || !strings.Contains(read("docs/firmware.md"), "```\n"+hops+"```") {
		t.Errorf("docs/firmware.md does not show this output:\n%s", hops)
	}
	if steps := run("step 4\n", "run", ".", "debug"); strings.Count(steps, "relay") < 4 {
		t.Errorf("the console showed:\n%s", steps)
	}
}
