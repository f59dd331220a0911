"""What the Python interface and the commands share: the glue between files, fitting and rendering."""
