"""Plain records in; HTML, Markdown and LaTeX out."""
