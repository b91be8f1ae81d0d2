ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -I$(top_srcdir)/include
AM_CFLAGS = -std=c11 $(WARNING_CFLAGS)

# The fragments below add to these.
bin_PROGRAMS =
check_PROGRAMS =
noinst_PROGRAMS =
EXTRA_PROGRAMS =
noinst_LTLIBRARIES =
check_LTLIBRARIES =
TESTS =
CLEANFILES =
EXTRA_DIST = README.md NEWS bootstrap docs

include lib/Makefile.inc
include examples/Makefile.inc
if EXAMPLES
include examples/tool/Makefile.inc
endif
include man/Makefile.inc
include bindings/node/Makefile.inc
include bindings/python/Makefile.inc
include tests/Makefile.inc
include debian/Makefile.inc
