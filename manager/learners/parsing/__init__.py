"""What the parsers share: scores, baselines, refusals, and a sequence tagger."""
