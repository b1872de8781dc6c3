package topology

import (
	"fmt"
	"strconv"
	"strings"
)

// The links of a torus node. Row 0 is the northmost, column 0 the westmost.
const (
	north LinkID = iota
	east
	south
	west
)

// torusSize reads "5x5".
func (e entry) torusSize() (rows, cols int, err error) {
	r, c, _ := strings.Cut(strings.ReplaceAll(squeeze(e.text), "×", "x"), "x")
	if r == "" || c == "" || strings.Trim(r+c, "0123456789") != "" {
		return 0, 0, e.mustBe(`rows by columns, such as "5x5"`)
	}
	// A number too large to read comes back as the largest there is.
	rows, _ = strconv.Atoi(r)
	cols, _ = strconv.Atoi(c)
	switch {
	case rows == 0 || cols == 0:
		return 0, 0, e.mustBe(`at least "1x1"`)
	case rows > (maxNodes-1)/cols:
		return 0, 0, e.errorf("a %s torus is too large: the limit is %d nodes, as in 128x128 and the root", clip(e.text), maxNodes)
	}
	return rows, cols, nil
}

// layTorus makes n a torus. That uses every link, so the root is spliced into
// the wrap-around cable of the middle row.
func (n *Network) layTorus(rows, cols int) {
	n.reset(rows*cols + 1)
	n.Rows, n.Cols = rows, cols
	middle := rows / 2
	width := len(strconv.Itoa(max(rows, cols) - 1))
	n.addNode(Node{Name: rootName, Row: middle, Col: -1})
	for i := range rows * cols {
		row, col := i/cols, i%cols
		n.addNode(Node{Name: fmt.Sprintf("%0*d%0*d", width, row, width, col), Drive: true, Row: row, Col: col})
	}

	port := func(row, col int, link LinkID) Port { return Port{NodeID(1 + row%rows*cols + col%cols), link} }
	join := func(a, b Port) {
		if a.Node != b.Node { // a single row or column has nothing to wrap around to
			n.addCable(Cable{A: a, B: b, Switches: n.switches, Speed: n.speed})
		}
	}
	join(Port{root, (n.HostLink + 1) % linksPerNode}, port(middle, 0, west))
	join(Port{root, (n.HostLink + 2) % linksPerNode}, port(middle, cols-1, east))
	for i := range rows * cols {
		row, col := i/cols, i%cols
		if row != middle || col != cols-1 {
			join(port(row, col, east), port(row, col+1, west))
		}
		join(port(row, col, south), port(row+1, col, north))
	}
}
