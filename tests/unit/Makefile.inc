# A Check program for each folder of lib/, and one for what holds across them all.
UNIT_TESTS =
if HAVE_CHECK
include tests/unit/base/Makefile.inc
include tests/unit/codec/Makefile.inc
include tests/unit/geo/Makefile.inc
include tests/unit/node/Makefile.inc
include tests/unit/client/Makefile.inc
include tests/unit/role/Makefile.inc
include tests/unit/whole/Makefile.inc
endif
check_PROGRAMS += $(UNIT_TESTS)
TESTS += $(UNIT_TESTS)
# Outside the condition, so that a tarball made without Check is whole.
EXTRA_DIST += tests/unit/role/lis/stored-v1.txt
