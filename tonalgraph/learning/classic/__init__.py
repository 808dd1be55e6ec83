"""Training the published methods. That of ``hmm`` has a public name, and lies beside this folder.
It may import what ``learning`` may."""
