"""What the analyses share: a run and its outcomes, ranges, samples, bands and progress."""
