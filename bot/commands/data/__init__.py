"""Commands that get a plant's data in, change them, and get them out again."""
