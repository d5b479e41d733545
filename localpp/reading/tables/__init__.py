"""Tables that people type: samples, names, and a value for each gene."""
