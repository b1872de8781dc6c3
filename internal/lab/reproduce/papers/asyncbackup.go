package papers

import "tramway/internal/lab/reproduce/asyncbackup"

func init() { add(asyncbackup.Paper) }
