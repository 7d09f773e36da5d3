"""The link to a running Fedora. `docs/fedora-link.md` says what it promises.

An edit notes *what* it touched (`outbox`). `differences.merged` lays our side of those things over Fedora's copy:
`push` writes the result to Fedora, and `pull` stores it here. Fedora is never called while the write lock is held.
"""
