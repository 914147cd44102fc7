"""The files for a paper: PDF figures, LaTeX tables, and a document that includes them."""
