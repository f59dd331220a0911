"""The look: its steps, its record and its file format."""
