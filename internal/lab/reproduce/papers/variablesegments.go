package papers

import "tramway/internal/lab/reproduce/variablesegments"

func init() { add(variablesegments.Paper) }
