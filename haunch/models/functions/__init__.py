"""A user's own function as the model. Its code only ever runs in a solver process."""
