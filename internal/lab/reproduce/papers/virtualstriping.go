package papers

import "tramway/internal/lab/reproduce/virtualstriping"

func init() { add(virtualstriping.Paper) }
