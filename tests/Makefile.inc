# Scripts exit 77 to skip. NG112_SHARED is the folder of specifications, samples and boundaries.
TEST_ENV = NG112_SRCDIR='$(abs_top_srcdir)' NG112_BUILDDIR='$(abs_top_builddir)' \
	NG112_SHARED="$${NG112_SHARED-$(abs_top_srcdir)/../shared}" \
	CC='$(CC)' CXX='$(CXX)' CFLAGS='$(CFLAGS)' LDFLAGS='$(LDFLAGS)'
AM_TESTS_ENVIRONMENT = export $(TEST_ENV);
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = bash

.PHONY: check-programs
check-programs: $(check_PROGRAMS)

# Tests start in this order, so the slowest come first.
include tests/project/Makefile.inc
include tests/support/Makefile.inc
include tests/unit/Makefile.inc
include tests/conformance/Makefile.inc
include tests/programs/Makefile.inc
include tests/limits/Makefile.inc
include tests/tool/Makefile.inc
include tests/interop/Makefile.inc
include tests/abi/Makefile.inc
include tests/simulation/Makefile.inc
include tests/threads/Makefile.inc
include tests/bench/Makefile.inc
include tests/fuzz/Makefile.inc
