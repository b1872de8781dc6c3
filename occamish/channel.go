package occamish

// A Chan is an occam channel between two processes of one processor. It holds
// nothing: whichever end comes first waits for the other.
type Chan[T any] struct {
	name      string
	cost      Cycles
	processor *Processor

	sender, receiver   *Process // waiting
	chooser            *Process // waiting in an ALT
	sending, receiving bool
	offered, taken     T
}

// NewChan returns a channel whose messages cost as much to copy as that many
// 32-bit words. The size is not taken from T, so that it is the same on every host.
func NewChan[T any](name string, words int) *Chan[T] {
	return &Chan[T]{name: name, cost: CommunicateCycles + wordCycles*Cycles(words)}
}

// Out is occam's c ! v.
func (c *Chan[T]) Out(p *Process, v T) {
	c.use(p, &c.sending)
	c.offered = v
	p.Do((*output[T])(c))
}

// In is occam's c ? v.
func (c *Chan[T]) In(p *Process) T {
	c.use(p, &c.receiving)
	p.Do((*input[T])(c))
	c.receiving = false
	return c.taken
}

// Guard returns a guard that is ready when an output waits on c.
func (c *Chan[T]) Guard() Guard { return On((*input[T])(c)) }

// use enforces the rules that occam's compiler would.
func (c *Chan[T]) use(p *Process, end *bool) {
	if *end {
		panic("two processes use the same end of channel " + c.name)
	}
	if c.processor == nil {
		c.processor = p.processor
	} else if c.processor != p.processor {
		panic("channel " + c.name + " is used on two processors; only a link can join them")
	}
	*end = true
	p.Compute(c.cost)
}

func (c *Chan[T]) meet(waiting *Process) bool {
	c.taken, c.sender, c.receiver, c.sending = c.offered, nil, nil, false
	waiting.Wake()
	return true
}

type output[T any] Chan[T]

func (c *output[T]) String() string { return "output on " + c.name }

func (c *output[T]) Begin(p *Process) bool {
	if c.receiver != nil {
		return (*Chan[T])(c).meet(c.receiver)
	}
	c.sender = p
	if c.chooser != nil {
		c.chooser.Wake()
	}
	return false
}

type input[T any] Chan[T]

func (c *input[T]) String() string { return "input on " + c.name }

func (c *input[T]) Begin(p *Process) bool {
	if c.sender != nil {
		return (*Chan[T])(c).meet(c.sender)
	}
	c.receiver = p
	return false
}

func (c *input[T]) Watch(p *Process) { c.chooser = p }
func (c *input[T]) Ready() bool      { return c.sender != nil }
