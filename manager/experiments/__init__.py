"""What users do with learners: run, resume, sweep, compare and report."""
