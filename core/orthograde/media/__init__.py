"""Pictures on disk: formats, colour spaces, alpha, masks and sequences."""
