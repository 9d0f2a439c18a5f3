"""Results in; tables, JSON, CSV, plots and PDFs out."""
