"""A model pack of one's own: remove the model, collocate the rest, restore it."""
