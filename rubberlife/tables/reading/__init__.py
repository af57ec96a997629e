"""The one reader under every kind of table: from a file's bytes to columns with roles and units."""
