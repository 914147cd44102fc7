"""Finding, hashing, copying and questioning a user's solver or problems."""
