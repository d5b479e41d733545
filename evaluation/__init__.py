"""The benchmark: simulate, estimate gene trees, infer species trees, score, measure, report."""
