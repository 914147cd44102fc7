"""Others' optimisers: those that own their loop and call `f`, and the loading of users' code."""
