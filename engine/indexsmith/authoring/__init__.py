"""The tools of an author: checking, starting, showing, testing and comparing rules."""
