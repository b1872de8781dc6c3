package nodes

import (
	"fmt"

	"tramway/occamish"
	"tramway/scsi"
)

// A Watcher sees what a module does. Any of its functions may be nil.
type Watcher struct {
	SCSI  func(Command)
	Work  func(Work)
	Note  func(Note)
	Route func(Routing)
	Error func(error) // the Error flag was raised
}

// A Command is a SCSI command, seen as it starts. Its Result lies in the future.
type Command struct {
	CDB    scsi.CDB
	Start  occamish.Time
	Result scsi.Result
}

// Work is a named piece of computing, seen as it starts. Its times leave out
// any wait for the processor.
type Work struct {
	What       string
	Start, End occamish.Time
}

// A Note is something that a program says for people to read.
type Note struct {
	Topic string // one word to filter by, such as "rebuilt"
	Text  string
}

// A Routing is a router's decision on a packet: to output it on a link, or to drop it.
type Routing struct {
	Bytes   []byte // the router's own buffer: copy what is to be kept
	Link    LinkID
	Dropped bool
}

// A View is a program's description of part of its own state.
type View struct {
	Facts   [][2]string // name and value
	Columns []string
	Rows    [][]string
}

// Fact adds a fact to the view.
func (v *View) Fact(name, format string, args ...any) {
	v.Facts = append(v.Facts, [2]string{name, fmt.Sprintf(format, args...)})
}

// A Window is a named view, made when it is looked at.
type Window struct {
	Name string
	Look func() View
}

// A Counter is a named tally that a program keeps for observers.
type Counter struct {
	Name  string
	Count int64
}

// A Tap lets a debugger reach into a running program. Any of its functions may be nil.
type Tap struct {
	// Cached returns the node's copy of a block of its drive, if it has one.
	Cached func(scsi.LBA) []byte
	// Queued returns the packets that wait their turn at a link.
	Queued func(LinkID) [][]byte
	// Inject outputs bytes on a link, between two of the program's own packets.
	Inject func(LinkID, []byte)
}

// panel is what a program shows to observers. Other nodes see none of it.
type panel struct {
	windows  []Window
	counters []*Counter
	tap      Tap
}

// Work is p.Compute, for work that observers should see by name.
func (n *Node) Work(p *occamish.Process, what string, cycles occamish.Cycles) {
	start := p.Due()
	p.Compute(cycles)
	if see := n.watcher.Work; see != nil {
		see(Work{what, start, p.Due()})
	}
}

// Note tells observers something. It takes no virtual time. Firmware knows other
// nodes only by address: for "node #7", observers see that node's name.
func (n *Node) Note(topic, format string, args ...any) {
	if note := n.watcher.Note; note != nil {
		note(Note{topic, fmt.Sprintf(format, args...)})
	}
}

// Routed tells observers what is to become of a packet.
func (n *Node) Routed(r Routing) {
	if see := n.watcher.Route; see != nil {
		see(r)
	}
}

// Expose offers a view to observers. Looking must change nothing.
func (n *Node) Expose(name string, look func() View) {
	n.windows = append(n.windows, Window{name, look})
}

// Counter returns a new counter, which observers add up by name over all nodes.
func (n *Node) Counter(name string) *Counter {
	c := &Counter{Name: name}
	n.counters = append(n.counters, c)
	return c
}

// Tap returns the node's tap, for its programs to fill in.
func (n *Node) Tap() *Tap { return &n.tap }

// Watch sets the module's watcher.
func (t *TRAM) Watch(w Watcher) { t.node.watcher = w }

// Windows returns the views that the module's programs offer.
func (t *TRAM) Windows() []Window { return t.node.windows }

// Counters returns the counters that the module's programs have kept since it was reset.
func (t *TRAM) Counters() []*Counter { return t.node.counters }

// Tap returns what the module's programs offer a debugger.
func (t *TRAM) Tap() Tap { return t.node.tap }

// Memory returns how much of the module's memory is reserved, and how much it has.
func (t *TRAM) Memory() (reserved, total Bytes) { return t.node.reserved, t.spec.Memory }
