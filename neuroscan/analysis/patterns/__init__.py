"""ICU patterns: periodic discharges and rhythmic delta activity, lateralised or generalised. Experimental."""
