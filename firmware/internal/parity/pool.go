package parity

// A Pool lends each process a client of its own, and makes more as they are needed.
type Pool[Client any] struct {
	New  func() Client
	idle []Client
}

// Take returns a client that nobody is using.
func (l *Pool[Client]) Take() Client {
	last := len(l.idle) - 1
	if last < 0 {
		return l.New()
	}
	c := l.idle[last]
	l.idle = l.idle[:last]
	return c
}

// Give takes a client back.
func (l *Pool[Client]) Give(c Client) { l.idle = append(l.idle, c) }
