"""The least that a REST view can cost: the same server and middleware, with no key, rules or history."""
