"""How things reach the disk and other processes: whole files, archives, and one hash."""
