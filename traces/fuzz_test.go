package traces

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"tramway/traces/internal/format"
)

// FuzzOpen reaches every parser: pick forces a format, or leaves it to detection.
func FuzzOpen(f *testing.F) {
	names := append([]string{""}, format.Names()...)
	seeds := map[string]string{
		"cloudphysics": "version;time;op;size;lbn\n1;0,5;2a;4.096;\"1e3\"\n",
		"vscsi":        vscsiFile(0x100, three...),
		"blktrace":     blktraceFile(binary.BigEndian, 7, queue),
		"native":       written(f, "native", storedOrigin, three...),
		"":             gzipped(f, tarOf(f, map[string]string{"a": examples["spc"], "b": zstdOf(f, examples["spc"])})),
	}
	for pick, name := range names {
		f.Add(examples[name]+seeds[name], uint8(pick), true)
		f.Add(examples[name]+seeds[name], uint8(0), false)
	}
	f.Fuzz(func(t *testing.T, data string, pick uint8, skipBad bool) {
		got, _, err := read(data, Options{Format: names[int(pick)%len(names)], SkipBad: skipBad})
		if e, typed := errors.AsType[*Error](err); err != nil && (!typed || e.File == "" || strings.Contains(e.Error(), "\n")) {
			t.Fatalf("not one located line: %q", err)
		}
		if len(got) > 0 && got[len(got)-1].At > maxSpan {
			return
		}
		// The writer refuses any request that breaks Request's rules.
		again, _, err := read(written(t, "native", Origin{}, got...), Options{})
		if err != nil || !slices.Equal(again, got) {
			t.Fatalf("%v came back as %v, %v", got, again, err)
		}
	})
}
