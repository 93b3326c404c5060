"""Holding calculated levels against a published history, and explaining where they part.

The ratio of the published level to ours is constant while the two agree. Each kind of fault gives that
ratio a shape of its own, so the search fits shapes to it by least squares. All of this is floating point.
"""
