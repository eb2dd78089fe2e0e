"""Getting a plant's data in, changing them, and getting them out."""
