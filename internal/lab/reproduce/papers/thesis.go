package papers

import "tramway/internal/lab/reproduce/thesis"

func init() { add(thesis.Paper) }
