"""What the parsers share: scores, baselines, the limit on length, and a sequence tagger."""
