"""Moving one decoupled moment of a picture by hand while the others stay. docs/adjust.md describes it."""
