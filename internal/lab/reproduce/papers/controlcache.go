package papers

import "tramway/internal/lab/reproduce/controlcache"

func init() { add(controlcache.Paper) }
