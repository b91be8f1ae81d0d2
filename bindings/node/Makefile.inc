EXTRA_DIST += tests/bindings/messages
