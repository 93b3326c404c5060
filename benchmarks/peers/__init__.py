"""`capped-all-share` in other libraries. Each script runs in an environment of its own, like the floor."""
