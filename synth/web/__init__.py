"""The live page: a second face on the public functions, for one user on their own computer."""
