package scsi

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// decodes checks what a program of sg3-utils makes of an answer.
func decodes(t *testing.T, answer []byte, command []string, want ...string) {
	t.Helper()
	if _, err := exec.LookPath(command[0]); err != nil {
		t.Skipf("%s is not installed: it is part of sg3-utils", command[0])
	}
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stdin = strings.NewReader(fmt.Sprintf("% x\n", answer))
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, out)
	}
	for _, text := range want {
		if !strings.Contains(strings.ToLower(string(out)), strings.ToLower(text)) {
			t.Errorf("%s did not say %q:\n%s", command[0], text, out)
		}
	}
}

func TestSg3UtilsReadsInquiry(t *testing.T) {
	// Left to guess, sg_inq takes the answer of any drive older than SCSI-3 for a page of vital product data.
	decodes(t, ready(t, GoDrive120S()).ask(Inquiry()), []string{"sg_inq", "--inhex=-", "--page=sinq"},
		"[SCSI-2]", "Resp_data_format=2", "device type: disk",
		"Vendor identification: QUANTUM", "Product identification: GO DRIVE 120S", "revision level: 1.0")
}

func TestSg3UtilsReadsSense(t *testing.T) {
	h := poweredOn(t, GoDrive120S(), NewSparse())
	explains := func(cdb CDB, want ...string) {
		t.Helper()
		h.do(cdb, h.room)
		decodes(t, h.ask(RequestSense()), []string{"sg_decode_sense", "--file=-"}, append(want, "Fixed format, current")...)
	}
	explains(TestUnitReady(), "Unit Attention", "Power on, reset")
	explains(TestUnitReady(), "Not Ready", "initializing command required")
	explains(StartUnit(true), "No Sense")
	explains(TestUnitReady(), "Not Ready", "becoming ready")
	h.start()
	h.Spoil(h.now, 1234)
	explains(Read10(1234, 1), "Medium Error", "Unrecovered read error", "[1234]")
	explains(Read10(240_000, 1), "Illegal Request", "Logical block address out of range", "[240000]")
	explains(Read10(0, 2), "Aborted Command", "Data phase error")
}

func TestSg3UtilsGivesEverySenseTheSameMeaning(t *testing.T) {
	for sense, text := range senseTexts {
		b := sense.encode()
		decodes(t, b[:], []string{"sg_decode_sense", "--file=-"}, sense.Key.String(), text)
	}
}
