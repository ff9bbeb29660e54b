"""From what a tool wrote to `Samples`: a reader for each format, and one builder."""
