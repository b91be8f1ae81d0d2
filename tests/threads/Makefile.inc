EXTRA_DIST += tests/threads/nodes.c tests/threads/run.sh

# Not part of `check`: it compiles the library once more, with ThreadSanitizer.
.PHONY: check-threads
check-threads:
	@$(TEST_ENV) DEPS_CFLAGS='$(DEPS_CFLAGS)' DEPS_LIBS='$(DEPS_LIBS) $(LIBM)' \
		bash $(srcdir)/tests/threads/run.sh $(lib_libcore_la_SOURCES)
