"""Translating a look into files for other applications, and into pictures and pages for people."""
