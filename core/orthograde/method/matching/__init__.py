"""`shot` and `aligned` modes: recovering the grade between two pictures of one scene."""
