package occamish

// A Claim lets the processes of one processor take turns at something, first
// come, first served, as at a shared channel. The zero value is free.
type Claim struct {
	// Name says what is claimed, for reports of who waits on what.
	Name    string
	held    bool
	waiting fifo // a waiting process is on no ready queue, so its link is free
}

// Take waits until the claim is p's.
func (c *Claim) Take(p *Process) { p.Do((*take)(c)) }

// Release passes the claim to the process that has waited longest.
func (c *Claim) Release(p *Process) {
	p.settle()
	if c.held = c.waiting.head != nil; c.held {
		c.waiting.pop().Wake()
	}
}

type take Claim

func (c *take) String() string { return "a claim on " + c.Name }

func (c *take) Begin(p *Process) bool {
	if c.held {
		c.waiting.push(p)
		return false
	}
	c.held = true
	return true
}
