"""Show any source as a read-only folder."""
