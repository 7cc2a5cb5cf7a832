"""The entries of [sweep]. Each becomes one axis, along which one or more names vary."""
