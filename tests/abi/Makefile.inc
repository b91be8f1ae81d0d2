ABI_TESTS = tests/abi/baseline.sh tests/abi/old_structs.sh
TESTS += $(ABI_TESTS)
EXTRA_DIST += $(ABI_TESTS) tests/abi/abi.sh tests/abi/libng112.abi tests/abi/renew.sh \
	tests/abi/calls.c tests/abi/shorten.c tests/abi/shorten.h tests/abi/wrappers.awk

# It refuses a break, unless ABI_BREAK=yes.
.PHONY: abi-baseline
abi-baseline:
	@$(TEST_ENV) ABI_BREAK='$(ABI_BREAK)' bash $(srcdir)/tests/abi/renew.sh
