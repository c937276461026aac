"""What users do with corpora: import, derive, search, count and export them."""
