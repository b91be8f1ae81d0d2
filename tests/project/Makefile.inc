PROJECT_TESTS = \
	tests/project/bootstrap.sh \
	tests/project/headers.sh \
	tests/project/install.sh \
	tests/project/layers.sh \
	tests/project/manual.sh
TESTS += $(PROJECT_TESTS)
EXTRA_DIST += $(PROJECT_TESTS) tests/project/lint.sh .clang-format .clang-tidy .ci/run \
	.ci/quick-libtool

.PHONY: lint
lint:
	@$(TEST_ENV) bash $(srcdir)/tests/project/lint.sh -std=c11 -Iinclude -Ilib -Itests -Iexamples \
		-D_XOPEN_SOURCE=700 -DPACKAGE_VERSION='"$(PACKAGE_VERSION)"' $(DEPS_CFLAGS) $(CHECK_CFLAGS) \
		$(EXAMPLES_CFLAGS) $(SIP_PARSERS_CFLAGS)
