"""Each model once: schemas in, arrays to its solver, plain JSON values out."""
