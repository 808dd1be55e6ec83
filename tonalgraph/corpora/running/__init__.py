"""Any task on many files: finding them, working here or on a cluster, and recording what is done.
It may import ``readers``, and what that may."""
